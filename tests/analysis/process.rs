//! A command that goes on running, and speaks JSON a line at a time.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::project::{Project, command};

/// Only so that a test that fails does not hang.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Process {
    pub child: Child,
    lines: Receiver<String>,
}

impl Process {
    pub fn start(project: &Project, arguments: &str) -> Process {
        Process::of(&mut command(project, arguments))
    }

    pub fn of(command: &mut Command) -> Process {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let ((sender, lines), out) = (channel(), BufReader::new(child.stdout.take().unwrap()));
        std::thread::spawn(move || out.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Process { child, lines }
    }

    pub fn send(&mut self, line: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(&[line.as_ref(), b"\n"].concat()).unwrap();
    }

    pub fn receive(&self) -> Option<Value> {
        Some(serde_json::from_str(&self.lines.recv_timeout(PATIENCE).ok()?).unwrap())
    }

    /// The whole response to a JSON-RPC request.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "jsonrpc": "2.0", "id": 7, "method": method, "params": params }).to_string());
        self.receive().unwrap()
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        assert_eq!((&response["id"], response.get("error")), (&json!(7), None));
        response["result"].clone()
    }

    /// How often its threads have been put on a core.
    #[cfg(target_os = "linux")]
    fn wakeups(&self) -> Vec<String> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().flatten();
        let about = threads.flat_map(|thread| ["status", "stat"].map(|name| thread.path().join(name)));
        about.filter_map(|file| std::fs::read_to_string(file).ok()).collect()
    }

    /// Whether it comes to a state in which none of its threads runs at all.
    #[cfg(target_os = "linux")]
    pub fn falls_asleep(&self) -> bool {
        let counters = || {
            self.wakeups()
                .iter()
                .flat_map(|text| text.lines())
                .filter(|line| !line.starts_with("SigQ"))
                .collect::<String>()
        };
        (0..50).any(|_| {
            let before = counters();
            std::thread::sleep(Duration::from_millis(1200));
            counters() == before
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
