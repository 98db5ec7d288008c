//! The solver: one child process that speaks SMT-LIB, and is started again if it dies or hangs.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::smt::PREAMBLE;

/// In Z3's own count of its work, so that a verdict does not depend on the machine or its load.
const RESOURCE_LIMIT: u64 = 20_000_000;

/// A solver that is silent for this long has hung.
const DEFAULT_PATIENCE: Duration = Duration::from_secs(60);

/// After so many accidents in a row it is not started again for the same check.
const MAX_ACCIDENTS: u32 = 3;

const END: &str = "end-of-answer";

const HINT: &str = "Install it with `pip install z3-solver`, or set ISOPATH_Z3 to its path";

#[derive(Clone)]
pub(super) enum Answer {
    Valid,
    /// With the words of each shown term's value in a counterexample.
    Invalid(Vec<Vec<String>>),
    /// Asking again would give the same.
    Unknown(String),
    /// The solver failed.
    Accident(String),
}

#[derive(Default)]
pub(super) struct Z3 {
    process: Option<Process>,
    /// What went wrong, each time since it last answered.
    accidents: Vec<String>,
    pub queries: u64,
}

/// Threads do the reading and the writing, so that a solver that does neither cannot block its user.
struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<String>,
}

impl Process {
    fn start() -> Result<Process, String> {
        let program =
            std::env::var_os("ISOPATH_Z3").filter(|it| !it.is_empty()).unwrap_or_else(|| OsString::from("z3"));
        let failure =
            |cause: String| format!("this check needs the solver Z3, but `{}` {cause}. {HINT}", program.display());
        let mut command = Command::new(&program);
        command.args(["-in", "-smt2"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().map_err(|error| failure(format!("cannot be run ({})", error.kind())))?;
        let ((input, to_write), (read, output)) = (channel::<String>(), channel());
        if let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) {
            std::thread::spawn(move || to_write.into_iter().try_for_each(|text| stdin.write_all(text.as_bytes())));
            std::thread::spawn(|| {
                BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(move |it| read.send(it))
            });
        }
        _ = input.send(format!("(set-option :produce-models true)\n{PREAMBLE}"));
        Ok(Process { child, input, output })
    }

    /// Sends commands, and returns all that they print.
    fn exchange(&mut self, commands: &str) -> Result<String, String> {
        let patience =
            std::env::var("ISOPATH_Z3_TIMEOUT").ok().and_then(|it| Duration::try_from_secs_f64(it.parse().ok()?).ok());
        let (patience, start, mut text) = (patience.unwrap_or(DEFAULT_PATIENCE), Instant::now(), String::new());
        _ = self.input.send(format!("{commands}\n(echo \"{END}\")\n"));
        loop {
            match self.output.recv_timeout(patience.saturating_sub(start.elapsed())) {
                Ok(line) if line.trim().trim_matches('"') == END => return Ok(text),
                Ok(line) if start.elapsed() < patience => text.extend([line.as_str(), "\n"]),
                Err(RecvTimeoutError::Disconnected) => return Err("the solver died".to_owned()),
                _ => return Err(format!("the solver gave no answer in {} s", patience.as_secs_f64())),
            }
        }
    }

    fn ask(&mut self, query: &str, shown: usize) -> Result<Answer, String> {
        let check =
            format!("(push)\n{query}(set-option :rlimit {RESOURCE_LIMIT})\n(check-sat)\n(set-option :rlimit 0)");
        let answer = match self.exchange(&check)?.trim() {
            "unsat" => Answer::Valid,
            "sat" if shown == 0 => Answer::Invalid(Vec::new()),
            "sat" => {
                let names = Vec::from_iter((0..shown).map(|index| format!("shown{index}")));
                Answer::Invalid(values(&self.exchange(&format!("(get-value ({}))", names.join(" ")))?))
            }
            "unknown" => return Ok(Answer::Unknown("the solver could not decide it within its budget".to_owned())),
            other => return Err(format!("the solver answered `{}`", other.lines().next().unwrap_or_default())),
        };
        _ = self.input.send("(pop)\n".to_owned());
        Ok(answer)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn values(reply: &str) -> Vec<Vec<String>> {
    let words =
        Vec::from_iter(reply.split(|it: char| it.is_whitespace() || "()".contains(it)).filter(|it| !it.is_empty()));
    let values = words.split(|word| word.starts_with("shown")).skip(1);
    values.map(|it| it.iter().map(|&it| it.to_owned()).collect()).collect()
}

impl Z3 {
    /// The start of a check.
    pub fn start(&mut self) -> Result<(), String> {
        self.accidents.clear();
        self.process.take_if(|process| !matches!(process.child.try_wait(), Ok(None)));
        self.running().map(drop)
    }

    fn running(&mut self) -> Result<&mut Process, String> {
        let process = self.process.take().map_or_else(Process::start, Ok)?;
        Ok(self.process.insert(process))
    }

    /// `query` declares and asserts. It defines `shown` terms, whose values are wanted if it is satisfiable.
    pub fn ask(&mut self, query: &str, shown: usize) -> Answer {
        if let Some(cause) = self.accidents.get(MAX_ACCIDENTS as usize - 1) {
            return Answer::Accident(cause.clone());
        }
        self.queries += 1;
        let answer = self.running().and_then(|process| process.ask(query, shown)).unwrap_or_else(Answer::Accident);
        match &answer {
            Answer::Accident(cause) => self.accidents.push(cause.clone()),
            _ => self.accidents.clear(),
        }
        if matches!(answer, Answer::Accident(_) | Answer::Unknown(_)) {
            self.process = None;
        }
        answer
    }
}
