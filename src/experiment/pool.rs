//! A pool of threads that all stop when the thread that started them is stopped.

use std::sync::mpsc::{self, RecvTimeoutError};

use super::{Error, Result};
use crate::stop;

pub struct Pool(rayon::ThreadPool);

impl Pool {
    pub fn new(threads: usize) -> Result<Self> {
        let shared = stop::shared();
        let join = move |_| shared.iter().cloned().for_each(stop::join);
        let built = rayon::ThreadPoolBuilder::new().num_threads(threads).start_handler(join).build();
        built.map(Self).map_err(|error| Error(format!("cannot start {threads} threads: {error}; lower `--threads`")))
    }

    /// Does parallel work on the pool. Meanwhile the calling thread polls for an interrupt, which no other thread can
    /// see.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (sender, ended) = mpsc::channel();
        let value = self.0.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match ended.recv_timeout(stop::PAUSE) {
                    Err(RecvTimeoutError::Timeout) => stop::poll(),
                    received => break received,
                }
            }
        });
        value.expect("the scope passes on a panic of the work")
    }
}
