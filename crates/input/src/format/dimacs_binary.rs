//! Binary DIMACS graphs (`.clq.b`): the length of a preamble, the preamble, and the lower triangle as rows of bits.

use super::dimacs;
use crate::data::Graph;
use crate::text::{is_digits, numbered};
use crate::{Notes, Parsed, Remark, limits};

/// The stated length of the preamble, and all that follows it.
fn split(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let end = bytes.iter().take(12).position(|&byte| byte == b'\n')?;
    let length = str::from_utf8(&bytes[..end]).ok().map(str::trim).filter(|length| is_digits(length))?;
    Some((length.parse().ok()?, &bytes[end + 1..]))
}

/// Whether a file is a binary DIMACS graph. Its first bytes are enough to tell.
pub fn is(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|(length, rest)| {
        dimacs::states_a_problem(&String::from_utf8_lossy(&rest[..length.min(rest.len())]))
    })
}

/// The fault of giving a DIMACS file, of either kind, for other data.
pub fn is_a_graph() -> Remark {
    remark!("this is a DIMACS graph; use the family `clique`")
}

pub fn read(bytes: &[u8], notes: &mut Notes) -> Parsed<Graph> {
    let cut = |what: &str| remark!("the binary DIMACS graph {what}; get the file again, in binary mode");
    let (preamble, mut bits) =
        split(bytes).and_then(|(length, rest)| rest.split_at_checked(length)).ok_or_else(|| cut("is cut short"))?;
    // The leading newline stands for the line that gives the length, so that line numbers in messages are right.
    let (n, promised, _) = dimacs::problem(&format!("\n{}", String::from_utf8_lossy(preamble)))?;
    // Row i has the bits of the columns 0 to i, from the high bit of its first byte on.
    let expected: u64 = (0..n as u64).map(|i| i / 8 + 1).sum();
    if bits.len() as u64 != expected {
        return Err(cut(&format!("has {} bytes of edges, where {n} vertices take {expected}", bits.len())));
    }
    let mut edges =
        Vec::with_capacity(limits::entries(bits.iter().map(|byte| u64::from(byte.count_ones())).sum(), "edges")?);
    for i in 0..n {
        let row;
        (row, bits) = bits.split_at(i / 8 + 1);
        for (first, &byte) in (0..).step_by(8).zip(row).filter(|(_, byte)| **byte != 0) {
            edges.extend((first..first + 8).filter(|j| byte & 0x80 >> (j - first) != 0).map(|j| (i as u32, j)));
        }
    }
    // Some published files count each edge in both directions.
    if edges.iter().any(|(i, j)| j > i) || promised != edges.len() && promised != 2 * edges.len() {
        return Err(cut(&format!("has {} edges, where its preamble counts {promised}", edges.len())));
    }
    notes.format("a binary DIMACS graph");
    Ok(Graph::simple(numbered(1, n), edges, notes))
}
