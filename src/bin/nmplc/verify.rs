//! `nmplc verify`

mod meter;
mod output;

use std::io::{self, BufWriter, StdoutLock, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueEnum};
use nmpl_bytecode::{Module, Verified};
use nmpl_console::{Exit, note};
use nmpl_driver::{Analysis, Disk, Mode, Source, Timing};
use nmpl_hyper::{Error, Excess, Options, Property, Report, Values, Verdict};
use nmpl_labels::{Label, Observer, SyntaxError};
use unicode_normalization::UnicodeNormalization;

use self::meter::Meter;
use self::output::{Output, is_noninterference};
use crate::options::{self, CompileOptions};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source file, or - for standard input. It need not be well typed
    file: PathBuf,

    /// What to decide (repeatable)
    #[arg(long, value_name = "P", default_value = "psnmif", value_delimiter = ',', ignore_case = true, value_parser = property_names())]
    property: Vec<String>,

    /// What each input ranges over: a list, in which 0..9 is inclusive
    #[arg(long, value_name = "LIST", default_value = "0,1,2", allow_negative_numbers = true)]
    values: Values,

    /// The same for one input, as in x=0..9 (repeatable)
    #[arg(long, value_name = "NAME=LIST", value_parser = parse_range)]
    range: Vec<(String, Values)>,

    /// The observer for psni, pini and lfp; several see together [default: every one]
    #[arg(long, value_name = "D")]
    observer: Vec<String>,

    /// The attacker for the others: reads up to this confidentiality, writes from this integrity on; a
    /// list of labels acts together [default: every one]
    #[arg(long, value_name = "LABEL")]
    attacker: Option<String>,

    /// The most loop bodies that one run may enter [default: as many as is cheap]
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,

    /// Search only N random groups of inputs, which can find a violation but not rule one out
    #[arg(long, value_name = "N")]
    sample: Option<NonZero<u64>>,

    /// The seed of the sample
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,

    /// How many threads to use; the answer is the same [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    compile: CompileOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

fn property_names() -> PossibleValuesParser {
    let each =
        Property::ALL.map(|property| PossibleValue::new(property.name()).help(property.title()));
    PossibleValuesParser::new(
        each.into_iter().chain([PossibleValue::new("all").help("all twelve")]),
    )
}

fn parse_range(text: &str) -> anyhow::Result<(String, Values)> {
    let (name, values): (&str, &str) =
        text.split_once('=').ok_or_else(|| anyhow!("write a name and its values, as in x=0..9"))?;
    Ok((name.trim().nfc().collect(), values.parse()?))
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let source: Source = match options::read(&arguments.file) {
        Ok(source) => source,
        Err(error) => return Ok(options::unreadable(error)),
    };
    let Some((analysis, module)) = compile(&source, &arguments.compile)? else {
        return Ok(Exit::Refused);
    };
    let (checking, pc) = (module.checking, module.pc);
    let mut program: Verified = module.verify(checking, pc)?;
    let options: Options = arguments.search_options(&mut program)?;

    let (report, timing): (Result<Report, Error>, Timing) = Timing::of("verify", || {
        let meter: Meter = Meter::new();
        nmpl_hyper::verify_with_progress(&program, &options, &|progress| meter.show(progress))
    });
    let report: Report = report.map_err(advise)?;
    arguments.compile.report_timings(&analysis, &[timing]);

    let model = &program.module().model;
    let spell_all = |labels: &Vec<Label>| {
        labels.iter().map(|&label| model.spell(label)).collect::<Vec<String>>().join(", ")
    };
    let output: Output<'_> = Output {
        report: &report,
        command: replay_command(&arguments, analysis.mode),
        observer: options.observer.as_ref().map(|observer| observer.spell(model)),
        attacker: options.attacker.as_ref().map(spell_all),
    };
    let exit = |verdict: &Verdict| match verdict {
        Verdict::Holds => Exit::Success,
        Verdict::Violated(_) => Exit::Refused,
        Verdict::Undecided => Exit::Undecided,
    };
    match print(&output, arguments.format) {
        // A reader that has seen enough must not turn a violation into success.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        printed => printed?,
    }
    Ok(report.results.iter().map(|outcome| exit(&outcome.verdict)).fold(Exit::Success, Exit::worst))
}

fn print(output: &Output<'_>, format: Format) -> io::Result<()> {
    let mut out: BufWriter<StdoutLock<'_>> = BufWriter::new(io::stdout().lock());
    match format {
        Format::Text => output.text(&mut out)?,
        Format::Json => writeln!(out, "{}", output.json())?,
    }
    out.flush()?;
    if let Some(summary) = output.summary().filter(|_| format == Format::Text) {
        note(summary);
    }
    Ok(())
}

/// The program as `nmplc run` would build it or, if its flows are refused, as written.
fn compile(
    source: &Source,
    compile: &CompileOptions,
) -> anyhow::Result<Option<(Analysis, Module)>> {
    let mut options: nmpl_driver::Options = compile.options();
    let (mut analysis, mut module): (Analysis, Option<Module>) =
        nmpl_driver::build(source, &mut Disk, &options)?;
    if module.is_none() && options.require_psni.is_empty() {
        options.mode = Mode::Unchecked;
        (analysis, module) = nmpl_driver::build(source, &mut Disk, &options)?;
        if module.is_some() {
            note(
                "note: `nmplc check` refuses this program, so it runs as written, with no downgrade inferred",
            );
        }
    }
    compile.report(&analysis);
    Ok(module.map(|module| (analysis, module)))
}

fn replay_command(arguments: &Arguments, mode: Mode) -> Vec<String> {
    let file: &Path = &arguments.file;
    let looks_like_option: bool =
        file.as_os_str().len() > 1 && file.to_string_lossy().starts_with('-');
    let file: String = format!("{}{}", if looks_like_option { "./" } else { "" }, file.display());
    let mode: Option<&str> = match mode {
        Mode::NoInfer => Some("--no-infer"),
        Mode::AllowCompromised => Some("--allow-compromised"),
        Mode::Unchecked => Some("--unchecked"),
        _ => None,
    };
    let pc = arguments.compile.pc.iter().flat_map(|pc| ["--pc", pc]);
    ["nmplc", "run", &file].into_iter().chain(mode).chain(pc).map(str::to_owned).collect()
}

impl Arguments {
    fn search_options(&self, program: &mut Verified) -> anyhow::Result<Options> {
        let mut options: Options = Options::default();
        let named =
            |name: &String| name.parse().map_or_else(|_| Property::ALL.to_vec(), |one| vec![one]);
        options.properties = self.property.iter().flat_map(named).collect();
        (options.values, options.ranges) = (self.values.clone(), self.range.clone());
        (options.fuel, options.threads) = (self.fuel, self.threads.map_or(0, usize::from));
        (options.sample, options.seed) = (self.sample.map(NonZero::get), self.seed);
        for text in &self.observer {
            let observer: Observer =
                program.parse_observer(text).map_err(|cause| invalid("--observer", text, cause))?;
            options.observer =
                Some(options.observer.take().unwrap_or_else(Observer::none).union(&observer));
        }
        if let Some(text) = &self.attacker {
            let members = members(text).map(|member| program.parse_label(member));
            options.attacker = Some(
                members
                    .collect::<Result<_, _>>()
                    .map_err(|cause| invalid("--attacker", text, cause))?,
            );
        }
        let asks = |pairs: bool| {
            options.properties.iter().any(|&property| is_noninterference(property) == pairs)
        };
        if options.observer.is_some() && !asks(true) {
            note(
                "warning: --observer applies only to psni, pini and lfp; ask for one with --property",
            );
        }
        if options.attacker.is_some() && !asks(false) {
            note("warning: --attacker does not apply to psni, pini or lfp, which take --observer");
        }
        Ok(options)
    }
}

/// The labels of a list, in which a comma within brackets belongs to a label.
fn members(text: &str) -> impl Iterator<Item = &str> {
    let mut depth: isize = 0;
    text.split(move |c: char| {
        depth += isize::from(matches!(c, '(' | '{')) - isize::from(matches!(c, ')' | '}'));
        c == ',' && depth == 0
    })
}

fn invalid(option: &str, value: &str, cause: SyntaxError) -> anyhow::Error {
    let hint: String = cause.hint.map(|hint| format!("; {hint}")).unwrap_or_default();
    anyhow!("invalid value `{value}` for {option}: {}{hint}", cause.message)
}

/// Says which option is at fault, or which would make the search smaller.
fn advise(error: Error) -> anyhow::Error {
    let Error::TooLarge { excess, widest } = &error else {
        let option: &str =
            if matches!(error, Error::NotAnAttacker { .. }) { "--attacker" } else { "--range" };
        return anyhow!("invalid value for {option}: {error}");
    };
    let mut ways: Vec<String> = Vec::new();
    match excess {
        Excess::Observers { .. } => ways.push("name one with --observer".to_owned()),
        Excess::Attackers { .. } => ways.push("name one with --attacker".to_owned()),
        Excess::Labels { .. } => ways.push("name one with --observer or --attacker".to_owned()),
        Excess::Formulas => return anyhow!("{error}\nhint: use smaller principal formulas"),
        Excess::Time { .. } | Excess::Overrun { .. } => {
            ways.push("cut the runs short with a small --fuel".to_owned())
        }
        _ => {}
    }
    if let Some(name) = widest.first() {
        ways.push(format!(
            "narrow all inputs with --values, or fix one, as in --range {name}=0 (the widest: {})",
            widest.join(", ")
        ));
    }
    ways.push("search a part of it for a violation with --sample 1000".to_owned());
    anyhow!("{error}\nhint: {}", ways.join("\nhint: or "))
}
