use super::*;

/// A triangle, with a fourth vertex joined to the third.
fn paw(names: [&str; 4]) -> Graph {
    Graph { names: names.map(String::from).into(), edges: vec![(0, 1), (0, 2), (1, 2), (2, 3)] }
}

#[test]
fn every_format_gives_the_same_graph() {
    for saved in [
        "c a comment\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
        "p col 4 8\ne 1 2\ne 2 1\ne 1 3\ne 3 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
        "%%MatrixMarket matrix coordinate real general\n4 4 6\n1 2 .5\n3 1 2\n2 3 1\n4 3 1\n1 4 0\n2 2 1\n",
        "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        "# FromNodeId\tToNodeId\n4\t3\n3\t2\n2\t3\n1\t3\n2\t1\n",
        "1 2 {'weight': 1, 'colour': 'red'}\n1 3 {}\n2 3 {}\n3 4 {}\n",
        "1 2 # first\n1 3\n2 3\n3 4\n",
        "1.0e+00 2.0e+00\n1.0 3.0\n2 3\n3 4\n",
        "Weight;Target;Source\n0,5;1;2\n1;1;3\n1;2;3\n1;3;4\n",
        "Friends\n\nleft,right\n1,2\n1,3\n2,3\n3,4\n",
        ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 1 3\n\"3\" 2 3\n\"4\" 3 4\n",
        "from,to\n1,2\n1,3\nfrom,to\n2,3\n3,4\n",
        "% METIS\n4 4\n2 3\n1 3\n1 2 4\n3\n",
        "4 4 011 2\n5 5 2 9 3 9\n5 5 1 9 3 9\n5 5 1 9 2 9 4 9\n5 5 3 9\n",
        "#script\n# GMT Thu Jan  1 00:00:00 1970\n# \n1 2 3\n2 3\n3 4\n4\n",
        "1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n",
        "(1, 2)\n(1, 3)\n(2, 3)\n(3, 4)\n",
        "4 4\n1 2 1\n1 3 -1\n2 3 1\n3 4 1\n",
        "id,a,b\n1,1,2\n2,1,3\n3,2,3\n4,3,4\n",
        "F,T,T,F\nT,F,T,F\nT,T,F,T\nF,F,T,F\n".replace('F', "FALSE").replace('T', "TRUE").as_str(),
        ",1,2,3,4\n3,1,1,,1\n1,,1,1,\n2,1,,1,\n4,,,1,\n",
        "4 5\n1 2\n2 1\n1 3\n2 3\n3 4\n",
    ] {
        assert_eq!(accepted(graph, saved).value, paw(["1", "2", "3", "4"]), "{saved:?}");
    }
}

#[test]
fn vertices_keep_their_labels_in_an_order_that_the_edges_do_not_affect() {
    assert_eq!(accepted(graph, "100 10\n10 9\n0 9\n10 0\n").value, paw(["0", "9", "10", "100"]));
    for saved in [
        "gene_a,gene_b\nann,bob\nann,cy\nbob,cy\ncy,d e\n",
        "ann,bob\nann,cy\nbob,cy\ncy,d e\n",
        "source target\n\"d e\" cy\ncy bob\nbob cy\nbob ann\ncy ann\n",
    ] {
        assert_eq!(accepted(graph, saved).value, paw(["ann", "bob", "cy", "d e"]));
    }
}

#[test]
fn vertices_named_like_a_header_or_a_dimacs_line_stay_vertices() {
    assert_eq!(accepted(graph, "u v\nu w\nv w\nw x\n").value, paw(["u", "v", "w", "x"]));
    assert_eq!(accepted(graph, "c e\nc i\ne i\ni j\n").value, paw(["c", "e", "i", "j"]));
    assert_eq!(accepted(graph, "a,b,\na,c,2\nb,c,1\nc,d,1\n").value, paw(["a", "b", "c", "d"]));
}

#[test]
fn both_encodings_of_an_accent_name_one_vertex() {
    assert_eq!(accepted(graph, "a,b\na,é\nb,e\u{301}\né,ü\n").value, paw(["a", "b", "é", "ü"]));
}

#[test]
fn what_is_ignored_or_doubtful_gets_a_notice() {
    for (saved, notice) in [
        ("p edge 2 1\nn 1 5\nn 2 7\ne 1 2\n", "ignored 2 vertex weights"),
        ("p edge 2 2\ne 1 2\n", "the header counts 2 edges, but the file lists 1"),
        ("1 2\n2 2\n", "ignored 1 edge from a vertex to itself"),
        ("1 2 0.5\n2 3 0\n", "weights and other columns were ignored"),
        ("ann,bob\nAnn,cy\n", "`Ann` and `ann` were read as two vertices"),
        ("one,other\nann,bob\n", "data:1: `one,other` was read as an edge"),
        ("ann,bob\n#bob,cy\n", "data:2: skipped 1 comment"),
    ] {
        assert_notice(&accepted(graph, saved), notice);
    }
}

#[test]
fn a_dimacs_file_keeps_its_isolated_vertices() {
    assert_eq!(accepted(graph, "p edge 3 1\ne 3 1\n").value.names, ["1", "2", "3"]);
}

#[test]
fn a_damaged_graph_is_refused() {
    assert_refused(graph, "p edge 3 3\ne 1 2\n", "data:1: the header counts 3 edges, but the file lists 1");
    assert_refused(graph, "p edge 3 1\ne 1 4\n", "data:2: vertex 4 is outside 1 to 3");
    assert_refused(graph, "p edge 4000000000 1\ne 1 2\n", "data:1: 4000000000 vertices would need at least 29.8 GiB");
    assert_refused(graph, "e 1 2\ne 2 3\n", "write `p edge vertices edges`");
    assert_refused(graph, "1 2\n2 3\n3 4\n4", "data:4: `4` has 1 cell");
    assert_refused(graph, "1,2\n2,NA\n2,3\n", "data:2: `NA` is not a vertex number");
    assert_refused(graph, "0.5 2\n2 3\n", "data:1: `0.5` is not a vertex number");
    assert_refused(graph, "New York Boston\n", "quote names with spaces");
    assert_refused(graph, "%%MatrixMarket matrix coordinate pattern general\n2 3 0\n", "2 x 3 matrix");
}

fn graph_as(name: &str, overrides: Overrides) -> impl FnOnce(&Path) -> Outcome<Graph> {
    move |path| {
        std::fs::copy(path, path.with_file_name(name)).unwrap();
        crate::graph(&path.with_file_name(name), &overrides)
    }
}

fn stated(format: Format) -> Overrides {
    Overrides { format: Some(format), ..guessed() }
}

#[test]
fn where_two_readings_fit_both_are_named_and_an_ending_or_a_key_decides() {
    let complete = "4 6 0\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n";
    assert_refused(graph, complete, "both as a METIS graph and as an edge list");
    for (name, overrides, edges) in [
        ("x.graph", guessed(), 6),
        ("x.txt", stated(Format::Metis), 6),
        ("x.edges", guessed(), 4),
        ("x.graph", stated(Format::EdgeList), 4),
    ] {
        assert_eq!(accepted(graph_as(name, overrides), complete).value.edges.len(), edges, "{name}");
    }
    let triangular = "0 2 3\n0 0 4\n0 0 0\n";
    assert_refused(graph, triangular, "both as an adjacency matrix and as a list of weighted edges");
    assert_eq!(accepted(graph_as("x", stated(Format::Adjacency)), triangular).value.edges.len(), 3);

    let sized = "3 2\n1 2\n1 3\n";
    assert_refused(graph, sized, "may be an edge, or the numbers of vertices and edges");
    for (header, edges) in [(Header::Present, 2), (Header::Absent, 3)] {
        let overrides = Overrides { header: Some(header), ..guessed() };
        assert_eq!(accepted(graph_as("x", overrides), sized).value.edges.len(), edges);
    }
    assert_refused(graph, "ann,bob\n#tag,bob\n", "data:2: `#tag,bob` may be a comment or an edge");
    let tags = graph_as("x", Overrides { comments: Some(false), ..guessed() });
    assert_eq!(accepted(tags, "ann,bob\n#tag,bob\n").value.names, ["#tag", "ann", "bob"]);

    let numbered = "0,1,2\n1,1,3\n2,2,3\n3,3,4\n";
    assert_refused(graph, numbered, "an edge after its number");
    let indexed = graph_as("x", Overrides { index: Some(Index::Column(Selector::Number(1))), ..guessed() });
    assert_eq!(accepted(indexed, numbered).value, paw(["1", "2", "3", "4"]));
}

#[test]
fn an_edge_list_with_the_ending_of_another_format_is_still_one() {
    for name in ["x.graph", "x.mtx", "x.clq"] {
        assert_eq!(accepted(graph_as(name, guessed()), "2 1\n1 3\n2 3\n3 4\n").value, paw(["1", "2", "3", "4"]));
    }
}

#[test]
fn nothing_falls_back_to_an_edge_list() {
    for (saved, fault) in [
        ("4 6 0\n2 3 4\n1 3 4\n1 2 4\n", "the METIS header counts 6 edges"),
        ("4 4\n2 3\n1 3\n1 2 4\n2\n", "vertex 3 lists 4, but not the other way round"),
        ("0,1,1,0\n1,0,1,0\n1,1,0,1\n", "looks like a row of an adjacency matrix"),
        (",a,b,c\nx,0,2,1\ny,3,0,1\n", "looks like a row of an adjacency matrix"),
        ("age,height,target\n30,170,1\n40,180,0\n", "is no edge as far as the header and the columns show"),
        ("ann,knows,bob\nbob,knows,cy\n", "has its vertices in other columns"),
        ("1 1:0.5\n2 1:0.25\n", "would have the vertex `1:0.5`"),
        ("set({1, 2}) set({3, 4})\n", "would have the vertex `set({1`"),
        ("1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n", "or a vertex with its neighbours"),
        ("node 1 node 2 {}\n", "is more than an edge"),
        ("graph [\n  node [\n    id 0\n", "a GML graph"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "a Pajek graph"),
        ("[[0, 1],\n[1, 2]]\n", "JSON"),
    ] {
        assert_refused(graph, saved, fault);
    }
    assert_refused(graph_as("x.graph", guessed()), "4 5 0\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n", "METIS header");
    let ends = graph_as("x", Overrides { columns: Some(vec![named("1"), named("3")]), ..guessed() });
    assert_eq!(accepted(ends, "ann,knows,bob\nbob,knows,cy\n").value.names, ["ann", "bob", "cy"]);
}

#[test]
fn a_binary_dimacs_file_holds_the_lower_triangle_from_the_high_bit_on() {
    let file = |count: u8, bits: &[u8]| [format!("12\np edge 10 {count}\n").as_bytes(), bits].concat();
    let bits = [0, 0x80, 0, 0, 0, 0, 0, 0, 0x01, 0, 0, 0x80];
    assert_eq!(accepted(graph, file(3, &bits)).value.edges, [(0, 1), (7, 8), (8, 9)]);
    assert_refused(graph, file(3, &bits[..11]), "11 bytes of edges, where 10 vertices take 12");
    assert_refused(graph, file(4, &bits), "has 3 edges, where its preamble counts 4");
}
