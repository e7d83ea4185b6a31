//! Every piece of text in a program's body, beside its Lua twin. `$0` to `$5` are the operands.
//!
//! Given operands below 1000, each value is below 1000 too, and no step on the way is negative or wraps. So Lua's
//! doubles and integers compute exactly what NMPL does.

pub(crate) struct Form {
    pub(crate) nmpl: &'static str,
    pub(crate) lua: &'static str,
}

const fn twins(nmpl: &'static str, lua: &'static str) -> Form {
    Form { nmpl, lua }
}

const fn same(text: &'static str) -> Form {
    twins(text, text)
}

/// Over three variables and the numbers `$3` (2 to 99) and `$4` (100 to 999). Both languages get the same text.
pub(crate) const VALUES: &[Form] = &[
    same("$0"),
    same("$0 % $3 + $1 % 900"),
    same("($0 + $1 + $3) % 997"),
    same("($0 * $3 + $1) % 991"),
    same("($0 + $1 * $3 + $4) % 997"),
    same("($0 * $1 + $2 + $3) % 983"),
    same("($0 + 1000 - $1 + $4) % 977"),
    same("($0 * $3 + $1 * $2 + $4) % 997"),
    same("(($0 + $4) * ($1 + $3) + $2) % 991"),
    same("($0 * $0 + $1 * $3 + $2 % $4) % 971"),
];

/// The operators that LuaJIT lacks, or that mean something else in Lua.
pub(crate) const OTHER_VALUES: &[Form] = &[
    twins("$0 / $3 + $1 % 500", "floor($0 / $3) + $1 % 500"),
    twins("$0 - $1", "max($0 - $1, 0)"),
    twins("($0 >> 2) + ($1 & 0xff)", "floor($0 / 4) + $1 % 256"),
    twins("($0 << 1 | 1) % $4", "($0 * 2 + 1) % $4"),
    twins("$0 & 0b1111_1111 ^ 255", "255 - $0 % 256"),
    twins("$0 % 900 + ($1 < $2)", "$0 % 900 + ($1 < $2 and 1 or 0)"),
];

pub(crate) const GUARDS: &[Form] = &[
    same("$0 < $4"),
    same("$0 + $3 > $1"),
    same("$0 % 2 == $1 % 2"),
    same("$0 + $1 >= $2 + $3"),
    twins("$0 > $3 && $1 <= $4", "$0 > $3 and $1 <= $4"),
    twins("$0 % 3 != 0 || $1 < $2", "$0 % 3 ~= 0 or $1 < $2"),
    twins("!($0 < $1 && $2 > $4)", "not ($0 < $1 and $2 > $4)"),
];

// In these `$5` is the function, array or constant.
pub(crate) const CALL_VALUE: Form = same("$5($0, $1)");
pub(crate) const CELL_VALUE: Form =
    twins("($5[$0 % len($5)] + $1) % 997", "($5[$0 % #$5 + 1] + $1) % 997");
pub(crate) const CONSTANT_VALUE: Form = same("($0 + $1 * $3) % $5");

// In a line, `$e` is its expression.
pub(crate) const ASSIGN: Form = twins("$0 := $e;", "$0 = $e");
pub(crate) const ASSIGN_CELL: Form = twins("$0[$1 % len($0)] := $e;", "$0[$1 % #$0 + 1] = $e");
pub(crate) const DECLASSIFY: Form = twins("$0 := declassify $e;", "$0 = $e");
pub(crate) const ENDORSE: Form = twins("$0 := endorse $e;", "$0 = $e");
pub(crate) const CALL: Form = twins("$0($e);", "$0($e)");
pub(crate) const SKIP: Form = twins("skip;", "");
pub(crate) const SET: Form = twins("$0 := $1;", "$0 = $1");
pub(crate) const WIND: Form = twins("$0 := ($1 + $2) % 3 + 1;", "$0 = ($1 + $2) % 3 + 1");
pub(crate) const COUNT_DOWN: Form = twins("$0 := $0 - 1;", "$0 = $0 - 1");

pub(crate) const IF: Form = twins("if $e {", "if $e then");
pub(crate) const IF_IN_RANGE: Form = twins("if $0 < $1 + 1000 {", "if $0 < $1 + 1000 then");
pub(crate) const ELSE: Form = twins("} else {", "else");
pub(crate) const WHILE: Form = twins("while $0 > 0 {", "while $0 > 0 do");
pub(crate) const AT: Form = twins("at $0 {", "do");
pub(crate) const PDOWN: Form = twins("pdown {", "do");
pub(crate) const PDOWN_TO: Form = twins("pdown to $0 {", "do");
pub(crate) const END: Form = twins("}", "end");

pub(crate) const MEMORY: Form = twins("var $0: $1;", "local $0 = 0");
pub(crate) const ARRAY: Form =
    twins("var $0[$2]: $1;", "local $0 = {} for i = 1, $2 do $0[i] = 0 end");
pub(crate) const LOCAL: Form = twins("var $0 = $1;", "local $0 = $1");
pub(crate) const LOCAL_ARRAY: Form = twins("var $0[4] = $1;", "local $0 = {$1, $1, $1, $1}");
pub(crate) const CONSTANT: Form = twins("const $0 = $1;", "local $0 = $1");
pub(crate) const FUNCTION: Form = twins("fn $0($1, $2) {", "local function $0($1, $2)");
pub(crate) const RETURN: Form = twins("return $e;", "return $e");
pub(crate) const PROCEDURE: Form = twins("proc $0($1: $2) {", "local function $0($1)");
pub(crate) const COMMENT: Form = twins("// $0", "-- $0");

// What only the twin needs.
pub(crate) const LIBRARY: Form = twins("", "local floor, max = math.floor, math.max");
pub(crate) const SCOPE: Form = twins("", "do");
pub(crate) const END_SCOPE: Form = twins("", "end");
pub(crate) const PART: Form = twins("", "do local function part()");
pub(crate) const END_PART: Form = twins("", "end part() end");
pub(crate) const PRINT: Form = twins("", "print(\"$0 := \" .. $0)");
pub(crate) const PRINT_ARRAY: Form =
    twins("", "for i = 1, #$0 do print(\"$0[\" .. (i - 1) .. \"] := \" .. $0[i]) end");
