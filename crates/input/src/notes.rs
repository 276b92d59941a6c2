//! What a reader tells of a file that it accepts: one line on how it was read, and notices on what was assumed.

use crate::Remark;

#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub notices: Vec<Remark>,
    format: String,
    /// The containers, outermost first.
    containers: Vec<String>,
    size: String,
    facts: Vec<String>,
    left_out: Vec<String>,
}

impl Notes {
    pub fn notice(&mut self, remark: Remark) {
        self.notices.push(remark);
    }

    /// Names the format, as in "a METIS graph".
    pub fn format(&mut self, format: impl Into<String>) {
        self.format = format.into();
    }

    pub fn within(&mut self, container: impl Into<String>) {
        self.containers.push(container.into());
    }

    pub fn size(&mut self, size: String) {
        self.size = size;
    }

    /// Adds where the header, the labels or the dates are.
    pub fn fact(&mut self, fact: impl Into<String>) {
        self.facts.push(fact.into());
    }

    pub fn leave_out(&mut self, what: impl Into<String>) {
        self.left_out.push(what.into());
    }

    /// Leaves `what` out, with a notice that says why.
    pub fn skip(&mut self, what: &str, why: Remark) {
        self.notice(why);
        self.leave_out(what);
    }

    /// `format (containers), size; facts; left out …`
    pub fn line(&self) -> String {
        let within =
            if self.containers.is_empty() { String::new() } else { format!(" ({})", self.containers.join(", ")) };
        let left_out = match &self.left_out[..] {
            [] => "nothing left out".into(),
            parts => format!("left out {}", parts.join(", ")),
        };
        let facts: String = self.facts.iter().map(|fact| format!("{fact}; ")).collect();
        format!("{}{within}, {}; {facts}{left_out}", self.format, self.size)
    }
}
