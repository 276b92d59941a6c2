mod checks;
mod generators;
