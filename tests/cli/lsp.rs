//! `nmplc lsp`, over real pipes.

mod client;
mod features;
mod files;
mod grammar;
mod names;
mod positions;
mod protocol;
mod typing;

const LEAK: &str = "\
var pin: secret;
var shown: public;
var copy;
copy := pin;
shown := copy;
";

const HANG: &str = "\
var location: secret;
var region: public;
while location == 0 { skip; }
region := 7;
";
