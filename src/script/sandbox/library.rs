//! The globals that a script has. `library.luau` is the rest of it.

use std::sync::LazyLock;

use mlua::{Function, Lua, Table};

use crate::script::bytecode::{compile_own, load};
use crate::script::compile::{EACH, KEY};

static LIBRARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    compile_own(include_str!("library.luau")).expect("every script test loads it")
});

type OfOne = fn(f64) -> f64;
type OfTwo = fn(f64, f64) -> f64;

/// These come from `libm`, since the C library's results differ between platforms in the last bit.
const OF_ONE: [(&str, OfOne); 11] = [
    ("acos", libm::acos),
    ("asin", libm::asin),
    ("atan", libm::atan),
    ("cos", libm::cos),
    ("cosh", libm::cosh),
    ("exp", libm::exp),
    ("log10", libm::log10),
    ("sin", libm::sin),
    ("sinh", libm::sinh),
    ("tan", libm::tan),
    ("tanh", libm::tanh),
];
const OF_TWO: [(&str, OfTwo); 2] = [("atan2", libm::atan2), ("pow", libm::pow)];

pub(crate) fn replaced_builtins() -> Vec<String> {
    let math = OF_ONE.iter().map(|(name, _)| name).chain(OF_TWO.iter().map(|(name, _)| name));
    let others = ["math.log", "rawset", "setmetatable", "tostring"].map(String::from);
    math.map(|name| format!("math.{name}")).chain(others).collect()
}

fn logarithm(value: f64, base: Option<f64>) -> f64 {
    match base {
        None => libm::log(value),
        Some(2.0) => libm::log2(value),
        Some(10.0) => libm::log10(value),
        Some(base) => libm::log(value) / libm::log(base),
    }
}

/// Cuts the globals down to what a script may have. `catch` sees each error that a script catches,
/// and `log` each line that it prints.
pub(crate) fn install(lua: &Lua, catch: Function, log: Function) -> mlua::Result<()> {
    let math: Table = lua.globals().get("math")?;
    for (name, of) in OF_ONE {
        math.set(name, lua.create_function(move |_, value| Ok(of(value)))?)?;
    }
    for (name, of) in OF_TWO {
        math.set(name, lua.create_function(move |_, (a, b)| Ok(of(a, b)))?)?;
    }
    math.set("log", lua.create_function(|_, (value, base)| Ok(logarithm(value, base)))?)?;

    load(lua, "library", &LIBRARY)?.call((lua.globals(), catch, log, EACH, KEY))
}
