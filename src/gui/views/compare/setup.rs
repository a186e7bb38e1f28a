//! The study that is saved with the model: what to vary, and how often to run it.

use egui::{RichText, TextEdit, Ui, WidgetInfo, WidgetType};

use crate::gui::state::session::Session;
use crate::gui::widgets::form;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::model::form::{Choice, choice, field};
use crate::model::names::{Ref, Target};
use crate::model::parameters::SweepParameter;
use crate::model::policies::{Policy, PolicyKind};
use crate::model::study::{MAX_RUNS, Sweep};
use crate::model::{Kind, Model};
use crate::report::outcome::Metric;

/// Keeps the ticked policies in the order of the list.
fn ticks<P: Policy>(ui: &mut Ui, title: &str, model: &Model, ticked: &mut Vec<P>) {
    let heading = theme::strong(if ticked.is_empty() { title.into() } else { format!("{title} ({})", ticked.len()) });
    // While nothing is selected, the list that suits the model is open.
    let is_blank = model.study.allocation.is_empty() && model.study.scheduling.is_empty();
    let open = !ticked.is_empty() || is_blank && (P::KIND == PolicyKind::Allocation) != model.vms.is_empty();
    let caret = |ui: &mut Ui, openness: f32, response: &egui::Response| {
        let glyph = if openness > 0.5 { icon::CARET_DOWN } else { icon::CARET_RIGHT };
        let text_colour = theme::palette(ui).text;
        ui.painter().text(response.rect.center(), egui::Align2::CENTER_CENTER, glyph, theme::bold(12.5), text_colour);
    };
    egui::CollapsingHeader::new(heading).id_salt(title).icon(caret).default_open(open).show_unindented(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y = 21.0;
        let all = P::all(model);
        for policy in &all {
            let mut on = ticked.contains(policy);
            let tick = ui.checkbox(&mut on, policy.label(model));
            tick.widget_info(|| {
                WidgetInfo::selected(WidgetType::Checkbox, true, on, format!("{title}: {}", policy.label(model)))
            });
            if tick.on_hover_text(policy.rule(model)).changed() {
                *ticked = all
                    .iter()
                    .filter(|&other| if other == policy { on } else { ticked.contains(other) })
                    .cloned()
                    .collect();
            }
        }
    });
}

/// Half, once and twice the present value, as far as they are allowed.
fn around(parameter: &SweepParameter) -> Vec<String> {
    let whole = |value: f64| if parameter.dimension.is_none() { value.ceil() } else { value };
    let mut values: Vec<String> = [0.5, 1.0, 2.0]
        .iter()
        .map(|part| parameter.show(whole(parameter.value * part)))
        .filter(|text| parameter.parse(text).is_ok())
        .collect();
    values.dedup();
    values
}

fn sweep_of(of: Option<Ref>, parameter: Option<&SweepParameter>) -> Sweep {
    Sweep {
        of,
        field: parameter.map(|parameter| parameter.key.clone()).unwrap_or_default(),
        values: parameter.map(around).unwrap_or_default(),
    }
}

fn sweep(ui: &mut Ui, session: &mut Session, model: &Model, number: usize, sweep: &mut Sweep) {
    let parameters = |of: &Option<Ref>| model.parameters(of.as_ref().and_then(Ref::id));
    let of = field("of", "Part", "The part whose parameter is varied.");
    if form::show(ui, session, number, |form| {
        form.reference(of, &mut sweep.of, Target::Swept, Some("prices and links"))
    })
    .is_some()
    {
        *sweep = sweep_of(sweep.of.clone(), parameters(&sweep.of).first());
    }
    // Listing them copies the model, so the list is kept until the model changes.
    let key = (session.document.revision(), sweep.of.clone());
    let kept = ui
        .data(|data| data.get_temp::<((u64, Option<Ref>), Vec<SweepParameter>)>(ui.id()))
        .filter(|kept| kept.0 == key);
    let parameters = kept.map_or_else(|| parameters(&sweep.of), |kept| kept.1);
    ui.data_mut(|data| data.insert_temp(ui.id(), (key, parameters.clone())));
    let current = parameters
        .iter()
        .find(|parameter| parameter.key == sweep.field)
        .map_or("Choose a parameter", |parameter| &parameter.label);
    theme::combo("parameter", current).width(ui.available_width()).truncate().show_ui(ui, |ui| {
        for parameter in parameters
            .iter()
            .filter(|parameter| ui.selectable_label(parameter.key == sweep.field, &parameter.label).clicked())
            .take(1)
            .collect::<Vec<_>>()
        {
            *sweep = sweep_of(sweep.of.clone(), Some(parameter));
        }
    });
    let id = ui.id().with("values");
    let typed = ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.unwrap_or_else(|| sweep.values.join(", "));
    let values = ui.add(
        TextEdit::singleline(&mut text)
            .id(id)
            .hint_text("values, separated by commas")
            .margin(egui::vec2(GAP, 4.0))
            .desired_width(f32::INFINITY),
    );
    values.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, format!("Values of sweep {}", number + 1)));
    if values.changed() {
        sweep.values = text.split(',').map(str::trim).filter(|value| !value.is_empty()).map(String::from).collect();
    }
    ui.data_mut(|data| data.insert_temp(id, text));
}

pub(super) fn metric(ui: &mut Ui, session: &mut Session) -> &'static Metric {
    let choices: Vec<Choice> = Metric::ALL.iter().map(|metric| choice(metric.label, "")).collect();
    let mut picked = Metric::ALL.iter().position(|it| it.key == session.document.model().study.metric).unwrap_or(0);
    if form::show(ui, session, "metric", |form| {
        form.pick(field("metric", "Rank by", "The metric that ranks the variants."), &mut picked, &choices)
    })
    .is_some()
    {
        session.document.edit("Change the study", |model| model.study.metric = Metric::ALL[picked].key.into());
    }
    &Metric::ALL[picked]
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let model = session.document.snapshot();
    let mut study = model.study.clone();
    let runs = field("runs", "Runs per variant", "Each run has its own random seed. All variants use the same seeds.");
    let dragged = form::show(ui, session, "runs", |form| form.whole(runs, &mut study.runs, 1..=MAX_RUNS))
        .map(|change| change.gesture);
    ticks(ui, "Allocation", &model, &mut study.allocation);
    ticks(ui, "Scheduling", &model, &mut study.scheduling);
    let mut removed = None;
    for (number, own) in study.sweeps.iter_mut().enumerate() {
        ui.push_id(("sweep", number), |ui| {
            let remove = |ui: &mut Ui| theme::icon_button(ui, icon::X, "Remove the sweep").clicked();
            removed = egui::Sides::new()
                .show(ui, |ui| ui.label(theme::strong("Sweep")), remove)
                .1
                .then_some(number)
                .or(removed);
            sweep(ui, session, &model, number, own);
        });
    }
    removed.into_iter().for_each(|number| _ = study.sweeps.remove(number));
    if study.sweeps.len() < 2
        && theme::button(ui, icon::PLUS, "Sweep a parameter")
            .on_hover_text("Tries several values of a count, a size, a rate or a price.")
            .clicked()
    {
        let kinds = if study.sweeps.is_empty() && !model.vms.is_empty() {
            [Kind::Vm, Kind::Host]
        } else {
            [Kind::Host, Kind::Workload]
        };
        let of = kinds.into_iter().find_map(|kind| Some(model.parts(kind).next()?.id()));
        study.sweeps.push(sweep_of(of.map(Ref::from), model.parameters(of).first()));
    }
    ui.label(RichText::new("All other settings keep their values from the model.").size(11.5).weak());
    if study != model.study {
        let typing = ui.memory(|memory| memory.focused()).filter(|_| ui.text_edit_focused()).map(|id| id.value());
        session.document.edit_merged(
            "Change the study",
            dragged.or(typing).unwrap_or(ui.cumulative_pass_nr()),
            |model| model.study = study,
        );
    }
}
