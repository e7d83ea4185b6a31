//! Runs rivals in turn, and checks that they agree.

use std::collections::BTreeMap;
use std::io::{self, BufRead};

use anyhow::{Result, ensure};

use crate::job::{Cost, Job};

/// Reads a job's output, and gives what must be the same for all rivals.
pub(crate) type Judge = fn(&mut dyn BufRead) -> io::Result<String>;

/// Each job's shortest time and highest peak of memory. Taking turns spreads any drift of the
/// machine over all of them.
pub(crate) fn in_turn<const N: usize>(
    rounds: u32,
    jobs: [&Job; N],
    judge: Judge,
) -> Result<[Cost; N]> {
    let mut costs: [Cost; N] = [Cost { seconds: f64::INFINITY, peak_bytes: 0 }; N];
    let mut first_result: Option<String> = None;
    for _ in 0..rounds {
        for (job, best) in jobs.iter().zip(&mut costs) {
            let (cost, result): (Cost, String) = job.run(judge)?;
            let expected: &String = first_result.get_or_insert_with(|| result.clone());
            ensure!(
                result == *expected,
                "results differ\n`{}` gave:\n{expected}\n`{job}` gave:\n{result}",
                jobs[0]
            );
            best.seconds = best.seconds.min(cost.seconds);
            best.peak_bytes = best.peak_bytes.max(cost.peak_bytes);
        }
    }
    Ok(costs)
}

/// For jobs whose result is a file.
pub(crate) fn ignore_output(output: &mut dyn BufRead) -> io::Result<String> {
    io::copy(output, &mut io::sink()).map(|_| String::new())
}

/// Every byte counts.
pub(crate) fn checksum(output: &mut dyn BufRead) -> io::Result<String> {
    let mut hasher: crc32fast::Hasher = crc32fast::Hasher::new();
    let mut total: usize = 0;
    loop {
        let bytes: &[u8] = output.fill_buf()?;
        let length: usize = bytes.len();
        if length == 0 {
            return Ok(format!("{total} bytes with CRC-32 {:08x}", hasher.finalize()));
        }
        hasher.update(bytes);
        output.consume(length);
        total += length;
    }
}

/// The memory that the lines `name := value` leave behind, without its zeros.
pub(crate) fn final_memory(output: &mut dyn BufRead) -> io::Result<String> {
    let mut memory: BTreeMap<String, String> = BTreeMap::new();
    for line in output.lines() {
        if let Some((name, value)) = line?.split_once(" := ") {
            memory.insert(name.to_owned(), value.to_owned());
        }
    }
    memory.retain(|_, value| value != "0");
    if memory.is_empty() {
        return Err(io::Error::other("there is no result in it"));
    }
    Ok(memory.iter().map(|(name, value)| format!("{name} := {value}\n")).collect())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn script(text: &str) -> Job {
        Job::new("sh").with("-c").with(text)
    }

    fn error(jobs: [&Job; 2], judge: Judge) -> String {
        format!("{:#}", in_turn(1, jobs, judge).unwrap_err())
    }

    #[test]
    fn a_trace_agrees_with_the_memory_that_it_leaves() {
        let trace = script("echo 'x := 1'; echo 'pd(public, trusted)'; echo 'x := 2'; echo stop");
        let memory = script("echo 'y := 0'; echo 'x := 2'");
        let [cost, _] = in_turn(2, [&trace, &memory], final_memory).unwrap();
        assert!(cost.peak_bytes > 100_000);
        assert!(error([&trace, &script("echo 'x := 1'")], final_memory).contains("differ"));
        assert!(error([&trace, &memory], checksum).contains("differ"));
    }

    #[test]
    fn rivals_that_both_print_no_result_do_not_agree() {
        assert!(error([&script("echo stop"); 2], final_memory).contains("no result"));
    }

    #[test]
    fn a_failure_is_reported_with_what_the_job_said() {
        let failing = script("echo $((6 * 7)) >&2; exit 3");
        assert!(error([&failing; 2], final_memory).ends_with("42\n"));
        assert!(in_turn(1, [&failing.may_exit(3)], ignore_output).is_ok());
    }
}
