//! The plug-ins that installed packages announce in their `entry_points.txt`.

use isopath_engine::Value;

use super::roots::{has, text};
use super::{Found, Linker};

const FILE: &str = "entry_points.txt";

impl Linker<'_> {
    pub(super) fn link_entry_points(&mut self, index: usize, id: Value, group: &str) {
        let Some(environment) = self.roots.environment.clone() else { return };
        for name in self.reader.listing(&environment).iter().filter(|it| it.as_encoded_bytes().ends_with(b"-info")) {
            let folder = environment.join(name);
            let text = if has(self.reader, &folder, FILE) { text(self.reader, &folder.join(FILE)) } else { continue };
            let lines = text.lines().map(str::trim).skip_while(|line| *line != format!("[{group}]")).skip(1);
            for (name, target) in
                lines.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once('='))
            {
                let target = target.split('[').next().unwrap_or(target).trim();
                let (module, member) = target.split_once(':').unwrap_or((target, ""));
                if let Found::File(file) = self.find(module.trim()) {
                    let row = [id, self.symbol(name.trim()), self.scripts.module(&file), self.symbol(member.trim())];
                    self.state("entry_point", &row);
                    self.linked.files.push((index, file));
                }
            }
        }
    }
}
