//! The commands and their flags. The comments here are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::quantities::{bytes, duration, shard, workers};
use crate::answers::Position;
use crate::output::{Format, GraphFormat, ReportFormat, TableFormat};
use crate::project::{Language, MAX_ROWS, Packages, Scope};

/// Finds calls, aliases and failing property lookups in JavaScript and TypeScript, without running it.
#[derive(Parser)]
#[command(name = "isopath", version)]
#[command(after_help = "\
Examples:
  isopath check                        find what throws in this folder
  isopath alias src/shop.js:32:12      list what names the same object
  isopath batch *.tgz --out all.db     analyse many packages

Exit status: 0 no error found, 1 errors found in the input, 2 the job could not be done.")]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub(super) struct Common {
    /// How many threads to use [default: up to one for each core]
    #[arg(long, short = 'j', alias = "jobs", global = true, value_name = "N", value_parser = workers)]
    pub workers: Option<NonZeroUsize>,
    /// The settings [default: the nearest isopath.toml at or above the first path]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Web IDL that describes the platform, such as a browser's DOM. It may be repeated
    #[arg(long, global = true, value_name = "FILE_OR_DIR")]
    pub idl: Vec<PathBuf>,
    /// The language of the entry files, whatever their names and first lines say
    #[arg(long, global = true, value_enum)]
    pub lang: Option<Language>,
    /// Where else to look for the libraries that `#use` names. It may be repeated
    #[arg(long, global = true, value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Where else to look for the modules that Python imports
    #[arg(long, global = true, value_name = "DIR")]
    pub python_path: Vec<PathBuf>,
    /// Print sizes, times and the cost of each package to stderr
    #[arg(long, global = true)]
    pub stats: bool,
    /// Print the rows and time of each rule to stderr
    #[arg(long, global = true)]
    pub profile: bool,
    /// How imported packages are read [default: `packages` in isopath.toml, or else auto]
    #[arg(long, global = true, value_enum, value_name = "HOW")]
    pub packages: Option<Packages>,
    /// The memory that the analysis may take, such as 512 or 8G. Near it, less is read or more is widened [default: 4096]
    #[arg(long, global = true, value_name = "MIB", value_parser = bytes)]
    pub max_memory: Option<u64>,
    /// Give up after deriving this many rows. More than the default lifts that of --max-memory
    #[arg(long, global = true, value_name = "N", default_value_t = MAX_ROWS)]
    pub max_rows: u64,
    /// Give up on a recursion in your own rules after this many rounds. A round is one join
    #[arg(long, global = true, value_name = "N", default_value_t = isopath_engine::MAX_ROUNDS)]
    pub max_rounds: u32,
    /// Neither read nor write anything that is kept between runs
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// Where answers are kept between runs [default: isopath in the user's cache folder]
    #[arg(long, global = true, value_name = "DIR", env = "ISOPATH_CACHE_DIR", hide_env_values = true)]
    pub cache_dir: Option<PathBuf>,
    /// How many MiB the cache may take
    #[arg(long, global = true, value_name = "MIB", env = "ISOPATH_CACHE_SIZE", hide_env_values = true)]
    #[arg(default_value_t = 256)]
    pub cache_size: u64,
    /// Write the files that the answer depends on, as a rule for Make or Ninja
    #[arg(long, global = true, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    /// The target of that rule [default: the depfile's name, less its extension]
    #[arg(long, global = true, value_name = "NAME", requires = "depfile")]
    pub depfile_target: Option<PathBuf>,
    /// Share the work with other processes, on a trusted network. The file has a line of HOST:PORT for each
    #[arg(long, global = true, value_name = "FILE", requires = "process")]
    pub hosts: Option<PathBuf>,
    /// Which line of the hosts this process is, from 0. Process 0 gives the answer
    #[arg(long, global = true, value_name = "N", requires = "hosts")]
    pub process: Option<usize>,
    /// How long to wait for the other processes to start
    #[arg(long, global = true, value_name = "SECONDS", default_value = "60", value_parser = duration)]
    pub join_timeout: Duration,
}

impl Common {
    pub fn scope(&self, paths: Vec<PathBuf>) -> Scope {
        Scope { paths, config: self.config.clone(), is_editors: false, takes_any_file: self.lang.is_some() }
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    #[command(flatten)]
    Question(Question),
    /// Show the source lines behind a finding, a call edge or an alias, or prove a row of your own rules
    Why(Why),
    /// Say `yes`, `no` or `unknown` to whether the entries can call a function, and by which calls
    Reach {
        /// FILE:LINE:COL of a function, or a name such as lodash.template or child_process.exec
        #[arg(value_name = "TARGET", required_unless_present = "list")]
        targets: Vec<String>,
        /// A file with one more target on each line, or - for stdin
        #[arg(long, value_name = "FILE")]
        list: Vec<PathBuf>,
        /// The entry files or folders [default: `entries` in isopath.toml, or else .]
        #[arg(long = "in", value_name = "PATH")]
        within: Vec<PathBuf>,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Run a ready query, or your own Datalog rules, over the analysis
    Query {
        /// A file of rules over the relations that start with `js.`, or a ready query: capabilities, unused-exports, mutation,
        /// shell, eval, prototype-writes or all
        #[arg(value_name = "RULES.dl|NAME")]
        file: PathBuf,
        #[command(flatten)]
        paths: Paths,
        #[arg(long, value_enum, default_value_t)]
        format: TableFormat,
        /// Have obligations and findings for the files in node_modules too
        #[arg(long)]
        deps: bool,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Run a Datalog program in Soufflé's dialect
    Run {
        #[arg(value_name = "PROGRAM.dl")]
        program: PathBuf,
        /// Where `.output` relations are written, or - for stdout
        #[arg(long, short = 'D', value_name = "DIR", default_value = ".")]
        output_dir: PathBuf,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Run a program of a calculus, whatever its types, and print its result
    Eval {
        /// A .pidot, .pdot, .dotc, .fluid or .dref file
        file: PathBuf,
        /// Give up after this many steps
        #[arg(long, value_name = "N", default_value_t = 10_000_000)]
        max_steps: u64,
    },
    /// Write one HTML page with the findings, the source with its aliases and types, and the call graph
    Report {
        #[command(flatten)]
        paths: Paths,
        /// Where the page is written
        #[arg(long, short = 'o', value_name = "FILE.html")]
        out: PathBuf,
        #[command(flatten)]
        wanted: Wanted,
    },
    /// Analyse many projects, each on its own, into a SQLite file. A second run goes on where the first stopped
    Batch(Batch),
    #[command(hide = true, name = crate::batch::worker::COMMAND)]
    BatchWorker,
    /// Put the databases of several batches, such as shards, into one
    Merge {
        /// Of two rows for a project, the later one is kept
        #[arg(value_name = "FILE.db", required = true)]
        databases: Vec<PathBuf>,
        /// The database to make, or to add to
        #[arg(long, short = 'o', value_name = "FILE.db")]
        out: PathBuf,
    },
    /// Sum up the database of a batch by status, code and cost
    Summary {
        #[arg(value_name = "FILE.db")]
        database: PathBuf,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Keep an analysis alive, and answer JSON-RPC on stdin and stdout, one message a line
    Serve {
        #[command(flatten)]
        paths: Paths,
        #[command(flatten)]
        wanted: Wanted,
    },
    /// Print a script that completes isopath's commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Be a language server for an editor, on stdin and stdout
    Lsp {
        #[command(flatten)]
        wanted: Wanted,
        /// Some clients pass it, and there is no other transport.
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

#[derive(Args)]
pub(super) struct RuleOptions {
    /// Where `.input` relations are read
    #[arg(long, short = 'F', value_name = "DIR", default_value = ".")]
    pub fact_dir: PathBuf,
    /// Where else to look for included files
    #[arg(long, short = 'I', alias = "include-dir", value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Show no warnings about the rules
    #[arg(long, short = 'w')]
    pub no_warn: bool,
}

#[derive(Args)]
pub(super) struct Batch {
    /// Folders, tarballs and wheels. A node_modules folder stands for each package in it
    #[arg(value_name = "PROJECT", required_unless_present = "list")]
    pub projects: Vec<String>,
    /// A file with one more project on each line, or - for stdin
    #[arg(long, value_name = "FILE")]
    pub list: Vec<PathBuf>,
    /// The database to make, or to go on with
    #[arg(long, short = 'o', value_name = "FILE.db")]
    pub out: Option<PathBuf>,
    /// Rules, or a ready query such as `all`, to run on each project. Each output gets a table
    #[arg(long, value_name = "RULES.dl|NAME")]
    pub query: Option<PathBuf>,
    /// Ask of each project whether it can call this, such as lodash.template. It may be repeated
    #[arg(long, value_name = "TARGET")]
    pub reach: Vec<String>,
    #[arg(long, value_enum, default_value_t)]
    pub format: BatchFormat,
    /// The time that one project may take, such as 90, 0.5 or 10m
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = duration)]
    pub timeout: Duration,
    /// Analyse every script of a project, even one that is another build of the same code
    #[arg(long)]
    pub copies: bool,
    /// Take only the I-th of N parts of the projects. I may count from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(u64, u64)>,
    /// Also record what could be neither proved nor refuted
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub rules: RuleOptions,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub(super) enum BatchFormat {
    /// A summary at the end
    #[default]
    Text,
    /// A line of JSON for each project that is analysed
    #[value(alias = "json")]
    Jsonl,
}

#[derive(Args)]
pub(super) struct Why {
    /// FILE:LINE:COL of a finding, a call or a path. With --run or --query, a row such as 'path("a", _)'
    #[arg(value_name = "POS|ROW")]
    pub subject: String,
    /// One of the call's callees, or a second path
    #[arg(value_name = "POS", conflicts_with_all = ["run", "query"])]
    pub second: Option<Position>,
    /// What to analyse [default: the package that holds the file, or else the file; with --query, .]
    #[arg(long = "in", value_name = "PATH", conflicts_with = "run")]
    pub within: Vec<PathBuf>,
    /// Prove a row of this program
    #[arg(long, value_name = "PROGRAM.dl", conflicts_with = "query")]
    pub run: Option<PathBuf>,
    /// Prove a row of this query
    #[arg(long, value_name = "RULES.dl")]
    pub query: Option<PathBuf>,
    /// How many rows a proof explains
    #[arg(long, value_name = "N", default_value_t = crate::datalog::proof::MAX_STEPS)]
    pub steps: usize,
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    pub rules: RuleOptions,
}

#[derive(Args, Debug)]
pub(super) struct Paths {
    /// Entry files or folders. Imports are followed, into packages as --packages says [default: `entries` in isopath.toml, or else .]
    #[arg(value_name = "PATH")]
    pub given: Vec<PathBuf>,
}

/// Which findings are wanted.
#[derive(Args, Clone, Copy, Debug)]
pub(super) struct Wanted {
    /// Also list what could be neither proved nor refuted, the likeliest to throw first
    #[arg(long)]
    pub strict: bool,
    /// Also report on the files in node_modules
    #[arg(long)]
    pub deps: bool,
}

#[derive(Subcommand, Debug)]
pub(super) enum Question {
    /// Report the code that will throw or may well throw, and type errors in typed files
    Check {
        #[command(flatten)]
        paths: Paths,
        #[arg(long, value_enum, default_value_t)]
        format: ReportFormat,
        #[command(flatten)]
        wanted: Wanted,
        /// Go on running, and check again whenever a file changes
        #[arg(long)]
        watch: bool,
        /// End with status 1 if there is a warning
        #[arg(long)]
        deny_warnings: bool,
        /// Hide the findings that this file lists [default: `baseline` in isopath.toml]
        #[arg(long, value_name = "FILE")]
        baseline: Option<PathBuf>,
        /// List all of today's findings in this file, for --baseline to hide
        #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "watch"])]
        write_baseline: Option<PathBuf>,
    },
    /// List the paths that name the same object as one, or say `must`, `may` or `no` of two
    Alias {
        /// FILE:LINE:COL of an identifier. On `b` in `a.b.c` it names `a.b`
        #[arg(value_name = "POS")]
        first: Position,
        /// A second position, to compare with the first
        #[arg(value_name = "POS")]
        second: Option<Position>,
        /// List every place, and not only a screenful
        #[arg(long, conflicts_with = "second")]
        all: bool,
        /// What to analyse [default: the package that holds the file, or else the file]
        #[arg(long = "in", value_name = "PATH")]
        within: Vec<PathBuf>,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print the inferred type of a path, or say `yes`, `no` or `unknown` to a written one
    Type {
        /// FILE:LINE:COL of an identifier. On `b` in `a.b.c` it names `a.b`
        #[arg(value_name = "POS")]
        position: Position,
        /// Whether the inferred type is a subtype of this one, such as '{ "id"!: Num } | Null'
        #[arg(long, value_name = "TYPE")]
        is: Option<String>,
        /// Spell out classes and each alternative, to a greater depth
        #[arg(long, conflicts_with = "is")]
        all: bool,
        /// What to analyse [default: the package that holds the file, or else the file]
        #[arg(long = "in", value_name = "PATH")]
        within: Vec<PathBuf>,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print which functions each call may reach
    Callgraph {
        #[command(flatten)]
        paths: Paths,
        #[arg(long, value_enum, default_value_t)]
        format: GraphFormat,
    },
}
