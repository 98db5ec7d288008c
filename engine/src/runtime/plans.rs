use std::sync::{Arc, Mutex};

use super::RunOptions;
use crate::error::RunError;
use crate::plan::{Census, History, Plan};
use crate::program::{Program, RelationId};

type Purpose = (Vec<RelationId>, History);

/// The plans of one program, each made once for any input.
#[derive(Default)]
pub struct Plans(Mutex<Vec<(Purpose, Arc<Plan>)>>);

impl Plans {
    pub(super) fn get(
        &self,
        program: &Program,
        outputs: &[RelationId],
        options: &RunOptions,
    ) -> Result<Arc<Plan>, RunError> {
        let (mut plans, purpose) =
            (self.0.lock().unwrap_or_else(|poison| poison.into_inner()), (outputs.to_vec(), options.history));
        if let Some((_, plan)) = plans.iter().find(|known| known.0 == purpose) {
            return Ok(plan.clone());
        }
        let plan = options.plan(program, outputs, &Census::unknown(program))?;
        plans.push((purpose, plan.clone()));
        Ok(plan)
    }
}
