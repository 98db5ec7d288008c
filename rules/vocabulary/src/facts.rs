use std::sync::Arc;

use isopath_engine::{Changes, Program, RelationId, Value};

/// The position of `this` among a call's arguments.
pub const THIS: i32 = -1;
/// The position of a parameter that holds the number of arguments.
pub const COUNT: i32 = -2;

macro_rules! facts {
    ($($variant:ident $name:literal)*) => {
        /// The input relations of every script language. `rules/script/facts.dl` declares each, and says what its rows mean.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fact { $($variant),* }

        const NAMES: &[&str] = &[$($name),*];
    };
}

facts! {
    Module "module" EntryModule "entry_module" RequestsFile "requests_file" Library "library_request" Unresolved "unresolved"
    Require "require" Import "import" Namespace "namespace"
    Function "function" Parameter "parameter" Rest "rest" Returns "returns" Passes "passes" Method "method_named"
    Allocate "allocate" Constant "constant" Assign "assign" Unless "unless" Concat "concat" Recase "recase" Escape "escape"
    Define "define" Load "load" Store "store" LoadComputed "load_computed" StoreComputed "store_computed"
    CopyKeys "copy" Enumerate "enumerate" Iterate "iterate" Inherit "inherit" Parent "parent" Delete "delete"
    Call "call" Invoke "invoke" InvokeComputed "invoke_computed" ReceiverName "receiver_name" Construct "construct"
    Argument "argument" Spread "spread" Trailing "trailing" Arity "arity"
    Obligation "obligation" Tested "tested" Behind "behind" TestsKinds "tests_kinds" TestsText "tests_text" Minified "minified"
    PublicModule "public_module" CheckedModule "checked_module" OwnModule "own_module" Home "home"
    Asked "asked" Compared "compared" Follows "follows" Merges "merges" Repeats "repeats" Within "within"
    Loads "loads" Stores "stores" Clobbers "clobbers" Runs "runs" Suspends "suspends" Guards "guards" Exits "exits"
    Chooses "chooses" Binds "binds" Once "once" Occurs "occurs" ExpectsQuestions "expects_questions" Fetches "fetches"
    Creates "creates" Narrows "narrows" Initialise "initialise"
    Typed "typed" SiftTag "sift_tag" SiftClass "sift_class" TailCall "tail_call" Repeated "repeated" Explained "explained"
    Briefly "briefly"
    PackageRequest "package_request" Unread "unread" LeavesOut "leaves_out" SharedModule "shared_module"
    DeclarationsOf "declarations_of" DeclaredMember "declared_member" DeclaredAs "declared_as" DeclaredSelect "declared_select"
    DeclaredParameter "declared_parameter" DeclaredRest "declared_rest" DeclaredResult "declared_result"
    DeclaredArgument "declared_argument" DeclaredPasses "declared_passes" DeclaredSubtype "declared_subtype" Annotated "annotated"
    DeclaredWhole "declared_whole" DeclaredOpen "declared_open" ExpectedGlobal "expected_global"
    Scrutinised "scrutinised" Relies "relies" Hands "hands" Gives "gives" Awaits "awaits" Suspects "suspects" Overlooks "overlooks" Prepared "prepared"
    Input "input_from_outside" Involves "involves" StepOn "step_on" Present "present" OwnCall "own_call" ReadsField "reads_field" SetsField "sets_field" ClearsField "clears_field"
    SetUpCall "set_up_call" SetsUp "set_up_store" ReadBeforeStore "read_before_store" Completes "completes"
}

/// An input relation: a [`Fact`], or the name of one that a single language declares, as in `rules/js/facts.dl`.
pub trait Input: Copy + std::fmt::Debug {
    fn relation(self, schema: &Schema) -> RelationId;
}

impl Input for Fact {
    fn relation(self, schema: &Schema) -> RelationId {
        schema.relations[self as usize]
    }
}

impl Input for &str {
    fn relation(self, schema: &Schema) -> RelationId {
        schema.program.relation(self).unwrap_or_else(|| panic!("the rules declare `{self}`"))
    }
}

/// Where each [`Input`] goes in a compiled program.
#[derive(Clone)]
pub struct Schema {
    program: Arc<Program>,
    relations: Vec<RelationId>,
}

impl Schema {
    /// Fails with the name of a relation that `program` lacks.
    pub fn of(program: Program) -> Result<Schema, &'static str> {
        let relations = NAMES.iter().map(|name| program.relation(name).ok_or(*name)).collect::<Result<_, _>>()?;
        Ok(Schema { program: Arc::new(program), relations })
    }

    pub fn add(&self, facts: &mut Changes, fact: impl Input, row: &[Value]) {
        debug_assert_eq!(row.len(), self.program.arity(fact.relation(self)), "{fact:?}");
        facts.push(fact.relation(self), row, 1);
    }
}
