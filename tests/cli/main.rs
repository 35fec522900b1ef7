//! The built command, as a user meets it.

mod analyses;
mod docs;
mod mistakes;
mod outputs;
mod reproduce;
mod waveforms;
mod workspace;
