//! Public files that lie beside the checkout, and are no part of it.

use super::*;
use crate::{Response, Values, assets, samples};

#[test]
fn every_public_file_loads_with_its_published_size() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    if !folder.is_dir() {
        // Written directly, because the test runner hides what a passing test prints.
        writeln!(std::io::stderr(), "skipped the public data files: {} is absent", folder.display()).unwrap();
        return;
    }
    for (name, n) in [("port1.txt", 31), ("port2.txt", 85), ("port5.txt", 225), ("stock_prices.csv", 20)] {
        let covariance = assets(&folder.join(name), Values::Prices, &guessed()).unwrap().value.covariance;
        assert_eq!(covariance.dim(), (n, n));
        assert_eq!(covariance, covariance.t());
    }
    assert_notice(&assets(&folder.join("stock_prices.csv"), Values::Prices, &guessed()).unwrap(), "leaving 896");
    for name in ["portef1.txt", "portef2.txt", "portef5.txt"] {
        assert!(
            assets(&folder.join(name), Values::Prices, &guessed())
                .unwrap_err()
                .to_string()
                .contains("efficient frontier")
        );
        assert_eq!(entries(&matrix(&folder.join(name)).unwrap().value).dim(), (2000, 2));
    }
    for (name, size) in [("karate.mtx", (34, 78)), ("hamming6-4.clq", (64, 704)), ("keller4.clq", (171, 9435))] {
        let graph = graph(&folder.join(name)).unwrap().value;
        assert_eq!((graph.names.len(), graph.edges.len()), size);
    }
    let beam = entries(&matrix(&folder.join("LFAT5.mtx")).unwrap().value);
    assert_eq!((beam.dim(), beam[[0, 0]], beam[[0, 3]]), ((14, 14), 1.57088, -94.2528));
    let heart = samples(&folder.join("heart_scale"), Response::Binary, &guessed()).unwrap().value;
    assert_eq!((heart.features.shape(), heart.targets.iter().sum::<f64>()), ((270, 13), 120.0 - 150.0));
}
