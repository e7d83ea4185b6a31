//! The listing shows names and labels, also of a module that the verifier refuses.

use nmpl_bytecode::{Module, Role};

use crate::assemble::draft;

pub(crate) fn listing(module: &Module) -> String {
    let mut text = Vec::new();
    module.write_listing(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn code_is_indented_and_labelled() {
    let module = draft()
        .declare(Role::Initialised, "limit:st")
        .procedure("p x:st | y[2]:pu", "load x; store st")
        .main("pdown pt; loop; const 0; while; push 7; invoke p; end; end");
    let expected = "\
var limit: (secret, trusted) = 0

proc p
  parameter x: (secret, trusted)
  local y[2]: (public, untrusted)
     0  load x
     1  store st

main
     0  pdown (public, trusted)
     1    loop
     2      const 18446744073709551615
     3    while
     4      push 7
     5      invoke p
     6    end
     7  end
";
    assert!(listing(&module).ends_with(expected), "{}", listing(&module));
}

#[test]
fn damaged_code_is_listed() {
    let module = draft()
        .procedure("p", "")
        .with(|draft| draft.last_routine().variables = 5..u32::MAX)
        .main("end; load 99; at 99; call 99; const 99; add 99");
    assert_eq!(listing(&module).matches("<out of range: 99>").count(), 5);
}
