//! `nmplc gen`

use std::io;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use nmpl_console::Exit;
use nmpl_generate::{Language, Options, Shape, generate};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How many statements it has, nested ones included
    #[arg(long, value_name = "N")]
    statements: u64,

    /// Which of the programs of that size and shape
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// The kind of program
    #[arg(long, default_value = Shape::default().name(), value_parser = shapes())]
    shape: Shape,

    /// The language to write it in
    #[arg(long, value_enum, default_value_t = Lang::Nmpl)]
    lang: Lang,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Lang {
    /// With labels, and without the downgrades that inference adds
    Nmpl,
    /// The same computation for LuaJIT or Lua 5.4, which prints its memory at the end
    Lua,
}

fn shapes() -> impl TypedValueParser<Value = Shape> {
    let values =
        Shape::ALL.iter().map(|shape| PossibleValue::new(shape.name()).help(shape.description()));
    PossibleValuesParser::new(values).try_map(|name| Shape::named(&name).ok_or("unknown shape"))
}

pub(crate) fn run(arguments: Arguments) -> Result<Exit> {
    let language: Language = match arguments.lang {
        Lang::Nmpl => Language::Nmpl,
        Lang::Lua => Language::Lua,
    };
    let options: Options = Options::new(arguments.statements)
        .seed(arguments.seed)
        .shape(arguments.shape)
        .language(language);
    generate(&options, &mut io::stdout().lock())?;
    Ok(Exit::Success)
}
