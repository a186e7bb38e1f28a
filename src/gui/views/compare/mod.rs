//! The Compare view: a study that runs on all cores, and fills in as its runs end.

mod setup;

use std::sync::Arc;
use std::time::Duration;

use crate::model::list::List;
use crate::model::published::PublishedFigure;
use crate::report::item::Item;
use egui::{Context, Panel, ProgressBar, Ui};

use crate::gui::platform::IN_BROWSER;
use crate::gui::platform::files;
use crate::gui::platform::job::{Derived, Job};
use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::charts::{Blocks, Click};
use crate::gui::widgets::theme::{self, icon};
use crate::model::study::Study;
use crate::model::units::{counted, thousands};
use crate::report::outcome::Metric;

use crate::report::section::Section;
use crate::study::{Design, Findings, Runner};

/// How often the findings of a study that is going are brought up to date.
const REFRESH: Duration = Duration::from_millis(200);
const SLURM_SHARDS: usize = 16;

/// A study that has been started.
struct StudyRun {
    design: Arc<Design>,
    runner: Runner,
    job: Option<Job<Result<(), String>>>,
    /// The document's run revision when it began, or after a variant of it was applied.
    revision: u64,
    /// How many jobs the findings cover, and when that was last raised.
    counted: (usize, f64),
    findings: Derived<(usize, &'static str, List<PublishedFigure>), (Findings, Section)>,
    /// The variants to apply and to play beside it; the best two until the user chooses.
    chosen: [Option<usize>; 2],
    blocks: Blocks,
}

#[derive(Default)]
pub(crate) struct Compare {
    study_run: Option<StudyRun>,
    /// The design of the study at this revision.
    design: Option<(u64, Result<Arc<Design>, String>)>,
}

impl StudyRun {
    fn new(design: Arc<Design>, revision: u64) -> Self {
        let runner = Runner::new(&design, []);
        Self {
            design,
            runner,
            job: None,
            revision,
            counted: (0, 0.0),
            findings: Derived::default(),
            chosen: [None; 2],
            blocks: Blocks::default(),
        }
    }

    /// Runs whatever has not been run.
    fn go(&mut self, context: &Context) {
        let (design, mut runner) = (self.design.clone(), self.runner.clone());
        self.job = Some(Job::start_stepped(context, async move |control| {
            runner.control = control.clone();
            runner.run(&design, None, |_| true, |_, _| {}).await.map_err(|(variant, problems)| {
                format!(
                    "{} cannot run. {}",
                    design.variants[variant].label,
                    problems.first().map(ToString::to_string).unwrap_or_default()
                )
            })
        }));
    }

    fn is_of(&self, session: &Session) -> bool {
        let own = &self.design.model.study;
        self.revision == session.document.run_revision()
            && *own == Study { metric: own.metric.clone(), ..session.document.model().study.clone() }
    }

    fn follow(&mut self, context: &Context, session: &mut Session, metric: &'static Metric) {
        if let Some(outcome) = self.job.as_ref().and_then(Job::poll) {
            self.job = None;
            session.requests.extend(outcome.flatten().err().map(Request::Error));
        }
        let now = context.input(|input| input.time);
        if self.job.is_none() || !self.findings.is_working() && now >= self.counted.1 + REFRESH.as_secs_f64() {
            self.counted = (self.runner.done(), now);
        }
        if self.job.is_some() {
            context.request_repaint_after(REFRESH);
        }
        let (design, runner) = (self.design.clone(), self.runner.clone());
        let published = session.document.model().published.clone();
        self.findings.want(context, (self.counted.0, metric.key, published.clone()), || {
            move |_: &_| {
                let findings = Findings::new(design, &runner);
                let section = findings.section(metric, &published);
                (findings, section)
            }
        });
    }

    fn pick(&mut self, ui: &mut Ui, which: usize, ranked: &[usize]) -> usize {
        let (variants, current) =
            (&self.design.variants, self.chosen[which].or(ranked.get(which).copied()).unwrap_or(0));
        theme::combo(which, &variants[current].label).width(170.0).truncate().show_ui(ui, |ui| {
            for &variant in ranked.iter().take(200) {
                if ui.selectable_label(variant == current, &variants[variant].label).clicked() {
                    self.chosen[which] = Some(variant);
                }
            }
        });
        current
    }

    /// Returns the variant that Apply means.
    fn actions(&mut self, ui: &mut Ui, session: &mut Session, findings: &Findings, metric: &'static Metric) -> usize {
        let (design, ranked) = (self.design.clone(), findings.ranked(0..self.design.variants.len(), metric));
        let first = self.pick(ui, 0, &ranked);
        if theme::button(ui, icon::CHECK, "Apply to the model").clicked() {
            let current = self.revision == session.document.run_revision();
            session.document.edit("Apply a variant", |model| design.apply(first, model));
            self.revision = if current { session.document.run_revision() } else { self.revision };
            session.request(Request::Notice(format!("Applied to the model: {}", design.variants[first].label)));
        }
        if ranked.len() > 1 {
            let play = theme::button(ui, icon::FILM_STRIP, "Replay side by side with").clicked();
            let both = [first, self.pick(ui, 1, &ranked)];
            session.requests.extend(play.then(|| {
                Request::Replay(both.map(|it| (design.variants[it].label.clone(), design.model_of(it))).into())
            }));
        }
        first
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session, metric: &'static Metric) {
        let (findings, section) = match self.findings.latest() {
            Some(((done, ..), Ok(found))) if *done > 0 => found.clone(),
            Some((_, Err(error))) => return theme::error(ui, error),
            _ if self.job.is_some() || self.findings.is_working() => return theme::waiting(ui),
            _ => return theme::warning(ui, "No run has finished."),
        };
        theme::title(ui, &section.title, |ui| {
            _ = ui.menu_button(theme::with_icon(icon::EXPORT, "Export"), |ui| exports(ui, session, &findings, metric))
        });
        if !self.is_of(session) {
            theme::warning(ui, "The model or the study has changed since these results. Press Compare to update them.");
        }
        let first = ui.horizontal_wrapped(|ui| self.actions(ui, session, &findings, metric)).inner;
        if let Some(Click { item: Item::Variant(variant), .. }) =
            self.blocks.show(ui, &section.blocks, Some(&Item::Variant(first).into()), session)
        {
            self.chosen[0] = Some(variant);
        }
    }
}

fn exports(ui: &mut Ui, session: &mut Session, findings: &Findings, metric: &'static Metric) {
    let (own, published) = (findings.clone(), session.document.model().published.clone());
    if ui.button("Report as HTML…").clicked() {
        session.request(Request::save_with("comparison.html", move || Ok(own.to_html(metric, &published).into())));
    } else if ui.button("Every run as CSV…").clicked() {
        session.request(Request::save_csv(own.runs_table()));
    }
}

impl Compare {
    pub(crate) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut metric = &Metric::ALL[0];
        theme::side(ui, Panel::left("study"), 280.0, |ui| {
            self.controls(ui, session);
            metric = setup::metric(ui, session);
            setup::show(ui, session);
            if !IN_BROWSER {
                self.slurm(ui, session);
            }
        });
        theme::centre(ui, |ui| match &mut self.study_run {
            Some(study_run) => {
                study_run.follow(ui.ctx(), session, metric);
                theme::scrolled(ui, "findings", |ui| study_run.show(ui, session, metric));
            }
            None => {
                let design = self.design.as_ref().and_then(|it| it.1.as_ref().ok()).filter(|it| it.variants.len() > 1);
                let (title, text) = match design {
                    Some(design) => {
                        ("The study is ready", format!("Press Compare to run the model with {}.", design.outline()))
                    }
                    None => (
                        "Which policy is better?",
                        "Select some policies or add a parameter sweep, then press Compare.".into(),
                    ),
                };
                let text = format!("{text} Every variant uses the same random numbers.");
                theme::empty_state(ui, icon::SCALES, title, &text, |_| {});
            }
        });
    }

    fn controls(&mut self, ui: &mut Ui, session: &mut Session) {
        let revision = session.document.revision();
        self.design.take_if(|(known, _)| *known != revision);
        let (_, design) =
            self.design.get_or_insert_with(|| (revision, Design::new(session.document.model()).map(Arc::new)));
        if let Some((study_run, job)) =
            self.study_run.as_ref().and_then(|study_run| Some((study_run, study_run.job.as_ref()?)))
        {
            ui.horizontal(|ui| {
                if theme::button(ui, icon::STOP, "Stop comparing").clicked() {
                    job.control.stop();
                }
                ui.add(
                    ProgressBar::new(study_run.runner.done() as f32 / study_run.design.jobs() as f32).show_percentage(),
                );
            });
            return;
        }
        let design = match design {
            Ok(design) => design.clone(),
            Err(cause) => return theme::error(ui, &format!("The study cannot run: {cause}.")),
        };
        ui.horizontal(|ui| {
            let unfinished = self
                .study_run
                .as_ref()
                .is_some_and(|it| it.is_of(session) && (1..it.design.jobs()).contains(&it.runner.done()));
            if theme::named(
                theme::primary_button(ui, icon::PLAY, if unfinished { "Continue" } else { "Compare" }),
                "Start comparing",
            )
            .clicked()
            {
                self.study_run.take_if(|_| !unfinished);
                self.study_run
                    .get_or_insert_with(|| StudyRun::new(design.clone(), session.document.run_revision()))
                    .go(ui.ctx());
            }
            ui.weak(format!(
                "{}, {} runs",
                counted(design.variants.len() as u64, "variant"),
                thousands(design.jobs() as u64)
            ));
        });
    }

    fn slurm(&self, ui: &mut Ui, session: &mut Session) {
        let (key, help) = (
            egui::Id::new("slurm"),
            "Writes the study to a folder as a Slurm job array. The cluster must have the command `cloudsketch`.",
        );
        if ui.link("Export as a Slurm job…").on_hover_text(help).clicked() {
            session.request(Request::Pick { key, title: "Choose a folder for the job".into(), folder: true });
        }
        if let Some(folder) = session.picked(key) {
            let model = session.document.model();
            let design = Design::new(model).map_err(|cause| format!("The study cannot run: {cause}."));
            let job = design.and_then(|design| {
                let shards = SLURM_SHARDS.min(design.runs);
                files::export_slurm_job(&design, shards, &folder, &session.inputs())
            });
            session.request(match job {
                Ok(script) => Request::Notice(format!(
                    "Wrote {}. Submit it with sbatch, on a cluster that has cloudsketch on its PATH.",
                    script.display()
                )),
                Err(error) => Request::Error(error),
            });
        }
    }
}
