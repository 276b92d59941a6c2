//! Tests of whole reports, on stored results whose numbers have closed forms.

mod figures;
mod fixture;
mod tables;
mod tools;
