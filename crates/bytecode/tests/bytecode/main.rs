//! Modules built without the compiler, for each rule of the file, the verifier and the policy.

mod assemble;
mod file;
mod limits;
mod listing;
mod policy;
mod safety;
mod typing;
