use std::collections::BTreeMap;
use std::time::Duration;

use super::machine::Costs;
use crate::plan::Plan;
use crate::store::Value;

/// Where a dataflow's work went.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// By `file:line`: the rows that the rule made, repeats included, and the time in its joins and functors.
    pub rules: BTreeMap<String, (u64, Duration)>,
    /// By name: the rows that the relation, or a rule's intermediate result, holds.
    pub relations: BTreeMap<String, u64>,
    /// The rows in each index, by its relation, the rule that filters it, and the columns of its key.
    pub indexes: BTreeMap<String, u64>,
    /// In how many rounds the busiest worker had rows.
    pub rounds: u64,
    /// The rules that make the widest rows, by their number of columns. The estimate of memory takes all rows to be so wide.
    pub widest: BTreeMap<usize, Vec<String>>,
    /// The rows in each account of the [`Ledger`](crate::Ledger).
    pub accounts: BTreeMap<Value, i64>,
}

impl Profile {
    pub(super) fn new(plan: &Plan, workers: &[Costs]) -> Self {
        let mut profile =
            Self { rounds: workers.iter().map(|costs| costs.rounds).max().unwrap_or(0), ..Self::default() };
        for (place, (rows, time)) in workers.iter().flat_map(|costs| plan.places.iter().zip(&costs.actions)) {
            let total = profile.rules.entry(place.clone()).or_default();
            *total = (total.0 + rows, total.1 + *time);
        }
        for (index, table) in plan.tables.iter().enumerate() {
            let rows: i64 = workers.iter().map(|costs| costs.tables[index]).sum();
            *profile.relations.entry(table.name.clone()).or_default() += rows as u64;
        }
        for (tag, index) in plan.indexes.iter().enumerate() {
            let filter = index.view.map_or(String::new(), |action| format!(" in {}", plan.places[action]));
            let name = format!("{}{filter} by {:?}", plan.tables[index.table].name, index.key);
            *profile.indexes.entry(name).or_default() += workers.iter().map(|it| it.indexes[tag]).sum::<i64>() as u64;
        }
        for (place, action) in plan.places.iter().zip(&plan.actions) {
            profile.widest.entry(action.width()).or_default().push(place.clone());
        }
        for (account, rows) in workers.iter().flat_map(|costs| &costs.accounts) {
            *profile.accounts.entry(*account).or_default() += rows;
        }
        profile
    }
}
