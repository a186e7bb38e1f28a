//! Running a model or a plan. The futures here pause often and wait for nothing; [`block_on`] does all their steps.

use super::{Control, Costs, Detail, Options, Report, RunError, Summary, block_on};
use crate::engine;
use crate::engine::observer::Observer;
use crate::engine::records::Records;
use crate::model::Model;
use crate::plan::Plan;

pub(crate) fn run(model: &Model, options: &Options) -> Result<Report, RunError> {
    block_on(run_plan(Plan::new(model).map_err(RunError::Problems)?, options))
}

pub(crate) async fn run_plan(plan: Plan, options: &Options) -> Result<Report, RunError> {
    let (mut records, network) = engine::run(&plan, options, None).await.map_err(|why| RunError::of(&plan, why))?;
    let costs = Costs::new(&plan, &records);
    let summary = Summary::new(&plan, &mut records, &costs);
    Ok(Report { plan, records, network, summary, costs, splits: Default::default() })
}

/// Runs a plan for its summary and its VMs' placements alone.
pub(crate) async fn summarise(plan: &Plan, control: &Control) -> Result<(Summary, Records), RunError> {
    let options = Options { detail: Detail::Summary, control: control.clone(), ..Options::default() };
    let (mut records, _) = engine::run(plan, &options, None).await.map_err(|why| RunError::of(plan, why))?;
    let costs = Costs::new(plan, &records);
    Ok((Summary::new(plan, &mut records, &costs), records))
}

/// Runs a plan again for an observer, who sees the very run that gave its report.
pub(crate) async fn watch(plan: &Plan, control: &Control, observer: &mut dyn Observer) -> Result<(), RunError> {
    let options = Options { detail: Detail::Summary, control: control.clone(), ..Options::default() };
    engine::run(plan, &options, Some(observer)).await.map(drop).map_err(|why| RunError::of(plan, why))
}
