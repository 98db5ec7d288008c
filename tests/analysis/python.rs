//! What the fixtures cannot show of Python: environments, encodings, edits, and the other commands.

use std::io::Write;

use isopath::{Options, Packages, Workspace};

use crate::project::{Project, codes, run};

const PACKAGES: &str = ".venv/lib/python3.12/site-packages";

fn installed(main: &str) -> Project {
    let project =
        Project::new(&[("main.py", main), (".venv/pyvenv.cfg", ""), (".venv/bin/activate_this.py", "None.x")]);
    let files = [
        ("tools/__init__.py", "def used(): ...\ndef spare(): ...\n".to_owned()),
        ("tools-1.dist-info/entry_points.txt", "[tools.steps]\nspare = tools:spare\n".to_owned()),
        ("local.pth", project.path(".venv/checkout").display().to_string()),
        (
            "__editable___x_finder.py",
            format!("MAPPING = {{'mapped': '{}'}}", project.path(".venv/elsewhere").display()),
        ),
    ];
    files.iter().for_each(|(name, text)| project.write(&format!("{PACKAGES}/{name}"), text));
    project.write(".venv/checkout/linked.py", "def linked(): ...");
    project.write(".venv/elsewhere/__init__.py", "def mapped(): ...");
    project
}

fn callees(project: &Project, arguments: &str) -> Vec<String> {
    let printed = run(project, &format!("callgraph {arguments}")).stdout;
    let names =
        printed.lines().filter_map(|line| line.split_once("-> ")?.1.split(' ').next().filter(|_| !line.ends_with(')')));
    names.map(str::to_owned).collect()
}

#[test]
fn packages_come_from_the_environment_and_the_path() {
    let project = installed(
        "import tools, linked, mapped, vendored\ntools.used()\nlinked.linked()\nmapped.mapped()\nvendored.run()\n",
    );
    project.write(".venv/vendor/vendored.py", "def run(): ...");
    assert_eq!(callees(&project, "."), ["used", "linked", "mapped"]);
    assert_eq!(callees(&project, ". --python-path .venv/vendor"), ["used", "linked", "mapped", "run"]);
    assert_eq!(codes(&mut project.open(".")), ["unresolved-import"]);

    project.write("main.py", "from importlib.metadata import entry_points\nfor step in entry_points(group='tools.steps'):\n    step.load()()\n");
    assert_eq!(callees(&project, "."), ["spare"]);

    // Old versions give a dictionary, and new ones have `select`.
    project.write(
        "main.py",
        "from importlib.metadata import entry_points\nentry_points(group='tools.steps').select(name='spare')\n",
    );
    assert_eq!(codes(&mut project.open(".")), [""; 0]);
    project.write("main.py", "import absent\nimport absent.part\nimport other\n");
    assert_eq!(codes(&mut project.open(".")), ["unresolved-import"; 2]);
}

#[test]
fn annotations_and_stubs_stand_for_what_is_not_read() {
    let main = "\
import house.rooms, fast, plain
from house import Door
def enter(door: 'Door | None'):
    door.knock()
with house.build() as home:
    for room in home.rooms:
        room.door.open()
house.rooms.count()
fast.pack().finish()
plain.typed().open()
class Gate(Door):
    def swing(self): super().open()
Door().knokc()
print(home, room)
house.Jar().set_policy()
fast.pack().finished()
";
    let project = installed(main);
    let door = "class Base:\n    def open(self): ...\nclass Door(Base):\n    def knock(self): ...\n";
    let door =
        &format!("{door}import http.cookiejar as web\nclass Jar(web.CookieJar):\n    def get_policy(self): ...\n");
    let rooms = "\
import typing as t
if t.TYPE_CHECKING:
    from .doors import Door
class Room:
    def __init__(self, door: 'Door'): self.door = door
class Home:
    def __enter__(self): return self
    @property
    def rooms(self) -> t.List[Room]: ...
def build() -> Home: ...
def count(): ...
";
    let files = [
        ("house/__init__.py", "from .doors import *\nfrom .rooms import build\n"),
        ("house/doors.py", door.as_str()),
        ("house/rooms.py", rooms),
        ("fast.abi3.so", ""),
        ("fast.pyi", "class Packer:\n    def finish(self): ...\ndef pack() -> Packer: ...\n"),
        ("plain.py", "def untyped(): ..."),
        ("plain-stubs/__init__.pyi", "from house import Door\ndef typed() -> Door: ...\n"),
    ];
    files.iter().for_each(|(name, text)| project.write(&format!("{PACKAGES}/{name}"), text));
    let printed = run(&project, "callgraph main.py --packages types").stdout.replace(PACKAGES, "");
    for edge in [
        "4:5 enter -> Door.knock /house/doors.py:4:5",
        "7:9 <module> -> Base.open /house/doors.py:2:5",
        "8:1 <module> -> count /house/rooms.py:11:1",
        "9:1 <module> -> Packer.finish /fast.pyi:2:5",
        "10:1 <module> -> Base.open /house/doors.py:2:5",
        "12:22 swing -> Base.open /house/doors.py:2:5",
    ] {
        assert!(printed.contains(&format!("main.py:{edge} (declared)")), "{edge}\n{printed}");
    }
    assert!(run(&project, "type main.py:14:13 --packages types").stdout.starts_with("Room (declared)"));
    let checked = run(&project, "check main.py --packages types");
    assert!(checked.status == 0 && checked.stdout.contains("did you mean `knock`"), "{}", checked.stdout);

    let mut workspace =
        Workspace::open([project.path("main.py")], Options::default().packages(Packages::Types)).unwrap();
    assert_eq!(codes(&mut workspace), ["missing-property"]);
    workspace
        .update([(project.path(&format!("{PACKAGES}/house/doors.py")), Some(door.replace("knock", "knokc")))])
        .unwrap();
    assert_eq!(workspace.check().unwrap().findings[0].location.line, 4);
}

#[test]
fn a_setting_says_whether_a_folder_means_its_python_files() {
    let project = Project::new(&[("main.js", ""), ("helper.py", "None.size")]);
    assert_eq!(run(&project, "check .").status, 0);
    assert_eq!(run(&project, "check helper.py").status, 1);
    project.write("isopath.toml", "python = true");
    assert_eq!(run(&project, "check .").status, 1);
}

#[test]
fn files_are_read_as_they_are_saved() {
    let cases: [(&[u8], &str); 6] = [
        (b"\xef\xbb\xbfif 1:\r\n\tNone.size\r\n", "2:7"),
        (b"# coding: koi8-r\n\xc4\xcf\xcd = None; \xc4\xcf\xcd.size\n", "`дом` is None"),
        (b"# -*- coding: shift_jis -*-\nx = '\x95\x5c'; None.size\n", "2:15"),
        ("x = '\u{2028}'\nNone.size\n".as_bytes(), "main.py:2:6"),
        (b"print 'tea'\n", "this is Python 2"),
        (b"def open(:\n", "error[syntax]"),
    ];
    let project = Project::new(&[]);
    for (bytes, expected) in cases {
        project.write("main.py", bytes);
        let printed = run(&project, "check main.py").stdout;
        assert!(printed.contains(expected), "{expected}: {printed}");
    }
    project.write("main.py", format!("x = {}1{}", "(".repeat(100_000), ")".repeat(100_000)));
    assert!(run(&project, "check main.py").stdout.contains("error[limit]"));
}

#[test]
fn edits_give_the_answers_of_a_new_run_and_a_comment_changes_no_fact() {
    let text = std::fs::read_to_string("tests/fixtures/calls/python-classes.py").unwrap();
    let project = Project::new(&[("main.py", &text)]);
    let (path, mut workspace) = (project.path("main.py"), project.open("main.py"));
    let edges =
        |it: &mut Workspace| Vec::from_iter(it.call_graph().unwrap().calls.into_iter().map(|call| call.callees));
    let before = edges(&mut workspace);
    assert_eq!(workspace.update([(&path, Some(format!("# A note.\n\n{text}")))]).unwrap(), 0);
    for (old, new) in
        [("Store(Left, Right)", "Store(Right, Left)"), ("    @lazy\n", ""), ("(first, second)", "(second, first)")]
    {
        let edited = text.replace(old, new);
        workspace.update([(&path, Some(&edited))]).unwrap();
        project.write("main.py", &edited);
        let mut fresh = Workspace::open([&path], Options::default().incremental(false)).unwrap();
        assert_ne!(edges(&mut fresh), before, "{new}");
        assert_eq!(workspace.call_graph().unwrap(), fresh.call_graph().unwrap(), "{new}");
        assert_eq!(workspace.check().unwrap().findings, fresh.check().unwrap().findings, "{new}");
    }
}

#[test]
fn the_other_commands_answer() {
    let main = "import tools\nclass Door:\n    @property\n    def size(self): return 1\na = Door()\nb = a\nc = Door()\nprint(a, b, c.size)\ntools.used()\n";
    let project = installed(main);
    let first = |command: &str| run(&project, command).stdout.lines().next().unwrap_or_default().to_owned();
    assert_eq!(first("alias main.py:8:7 main.py:8:10"), "must");
    assert_eq!(first("alias main.py:8:7 main.py:8:13"), "no");
    assert_eq!(first("type main.py:8:7"), "Door");
    assert_eq!([first("reach tools.used --in main.py"), first("reach tools.spare --in main.py")], ["yes", "no"]);
    assert!(run(&project, "callgraph main.py").stdout.contains("-> size main.py:4:5 (implicit)"));
    let edges = run(&project, "callgraph main.py --format jelly").json()["call2fun"].as_array().unwrap().len();
    assert_eq!(edges, 1);
}

#[test]
fn a_batch_takes_wheels() {
    let (project, mut wheel) = (Project::new(&[]), zip::ZipWriter::new(std::io::Cursor::new(Vec::new())));
    for (name, text) in
        [("shop/__init__.py", "from .cart import totals\n"), ("shop/cart.py", "total = 1"), ("../out.py", "None.x")]
    {
        wheel.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        wheel.write_all(text.as_bytes()).unwrap();
    }
    project.write("shop-1-py3-none-any.whl", wheel.finish().unwrap().into_inner());
    run(&project, "batch shop-1-py3-none-any.whl --out all.db");
    assert_eq!(crate::batch::select(&project, "all.db", "SELECT code FROM findings"), ["missing-export"]);
}
