//! Both commands, run as a user would run them.

mod support;
