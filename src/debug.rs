use crate::Workspace;
use rustc_hash::FxHashMap;
pub fn spec() -> Vec<(String,String)> { std::env::var("DUMP").unwrap_or_default().split(',').filter_map(|s| s.split_once(':')).map(|(a,b)| (a.to_owned(),b.to_owned())).collect() }
pub fn dump(w: &Workspace) {
    if spec().is_empty() { return; }
    let mut names: FxHashMap<u32,String> = FxHashMap::default();
    for f in w.files.by_module.values() {
        let n = f.notes();
        let short = f.name.rsplit('/').next().unwrap();
        let mut put = |id, span: isopath_frontends::script::notes::Span, label: Option<&str>| { names.entry(id).or_insert_with(|| { let t: String = label.unwrap_or(n.source(span)).split_whitespace().collect::<String>().chars().take(28).collect(); format!("{t}@{short}:{}", n.text.position(span.start).line) }); };
        for x in &n.functions { put(x.id, x.span, Some(&format!("fn:{}", x.name.as_deref().unwrap_or("")))); }
        for x in &n.objects { put(x.0, x.1, None); }
        for x in &n.sites { put(x.node, x.span, None); }
        for x in &n.places { if w.ids.owner(x.node).is_some() { put(x.node, x.name, None); } }
    }
    fn show(w: &Workspace, names: &FxHashMap<u32,String>, id: u32) -> String {
        if let Some(n) = names.get(&id) { return n.clone(); }
        let st = w.ids.store(); let f = st.fields(id); let s = |x| show(w, names, x);
        match f[0] & 7 {
            0 | 2 => st.text(f[1]).to_owned(),
            1 => format!("{:?}", st.text(f[1])),
            3 => format!("{}in({})", if f[2]==0 {"proto"} else {w.ids.kind(id).name()}, s(f[1])),
            4 => format!("{}#[{}]", s(f[1]), s(f[2])),
            5 => if f[1]==f[2] { "dormant".into() } else { format!("<{}", s(f[2])) },
            _ => match f[2] { 0 => format!("({}).{:?}", s(f[1]), st.text(f[3])), 1 => format!("({})~{:?}", s(f[1]), st.text(f[3])), 2 => format!("made({})", s(f[1])), 3 => format!("keys({})", s(f[1])), 4 => format!("entry({})", s(f[1])), _ => format!("part{}({})", f[3], s(f[1])) },
        }
    }
    use std::io::Write;
    let mut out = std::io::BufWriter::new(std::fs::File::create("/tmp/w/dump").unwrap());
    for (name, kinds) in spec() {
        let run = w.solver.run.as_ref().unwrap();
        for row in run.rows.get(&w.solver.relation(&name)).into_iter().flatten() {
            let cols: Vec<_> = row.iter().zip(kinds.chars()).filter(|x| x.1!='_').map(|(&v,k)| match k { 'n' => show(w,&names,v), 'o' => show(w,&names,w.ids.origin(v)), 's' => format!("{:?}", w.ids.store().text(v)), _ => (v as i32).to_string() }).collect();
            writeln!(out, "{name}\t{}", cols.join("\t")).unwrap();
        }
    }
}
