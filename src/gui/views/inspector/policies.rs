//! The policies of each VMM, and writing a policy as formulas, with a preview on the model as it is.

use std::sync::Arc;

use egui::{Button, RichText, TextEdit, TextStyle, Ui, WidgetInfo, WidgetType};

use crate::explain::{Subject, explain};
use crate::gui::platform::job::Derived;
use crate::gui::state::edits;
use crate::gui::state::session::Session;
use crate::gui::widgets::charts::Blocks;
use crate::gui::widgets::theme::{self, GAP, icon};
use crate::gui::widgets::{commands, form, stepper};
use crate::model::form::{Describe, field};
use crate::model::ids::VmId;
use crate::model::names::Id;
use crate::model::policies::{Allocation, FormulaPolicy, Policy, PolicyKind, Scheduling};
use crate::model::{Kind, Model};
use crate::plan::Plan;
use crate::policy::formula::{FUNCTIONS, Role, variables};
use crate::report::outcome::{self, Control, Options};
use crate::report::section::Block;
use crate::report::{pages, tables};

/// The policies of further VMMs are set in their own fields.
const MAX_VMMS: usize = 20;
/// A model of more tasks gets no preview.
const MAX_TASKS: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Policies {
    /// The formula policy that is being edited.
    pub selected: Option<Id>,
    /// The formula that a click on a variable adds to; the score if none has had the focus.
    focused: Option<Role>,
    /// The VM whose placement the preview explains.
    vm: usize,
    preview: Derived<(u64, Id, usize), Result<Vec<Block>, String>>,
    blocks: Blocks,
}

fn adopt(model: &mut Model, policy: &FormulaPolicy) {
    match policy.kind {
        PolicyKind::Allocation => model.set_allocation(&Allocation::own(policy.id.into())),
        PolicyKind::Scheduling => model.set_scheduling(&Scheduling::own(policy.id.into())),
    }
}

async fn preview(mut model: Model, policy: &FormulaPolicy, vm: usize, control: &Control) -> Result<Vec<Block>, String> {
    adopt(&mut model, policy);
    let plan = Plan::new(&model).map_err(|problems| {
        format!("No preview yet. {}", problems.first().map(ToString::to_string).unwrap_or_default())
    })?;
    if plan.task_rows.total() > MAX_TASKS || plan.estimate.is_huge() {
        return Err("The model is too large for a preview.".into());
    }
    let report = Arc::new(
        outcome::run_plan(plan, &Options { control: control.clone(), ..Options::default() })
            .await
            .map_err(|error| error.to_string())?,
    );
    let mut blocks = vec![Block::Figures(pages::figures(&report))];
    if policy.kind == PolicyKind::Scheduling {
        blocks.push(Block::Table(tables::tasks(&report)));
    } else if report.plan.vms.total() > 0 {
        let choice = explain(&report, Subject::Vm(VmId::new(vm)), control).await.map_err(|error| error.to_string())?;
        let hosts =
            choice.blocks.iter().position(|block| matches!(block, Block::Table(_))).map_or(1, |table| table + 1);
        blocks.extend(choice.blocks.into_iter().take(hosts));
    }
    Ok(blocks)
}

fn text_of(policy: &mut FormulaPolicy, role: Role) -> &mut String {
    match role {
        Role::Order => &mut policy.order,
        Role::Filter => &mut policy.filter,
        Role::Score => &mut policy.score,
    }
}

/// What a formula decides, and an example of it.
fn guidance(kind: PolicyKind, role: Role) -> (&'static str, &'static str) {
    match (kind, role) {
        (PolicyKind::Allocation, Role::Order) => {
            ("The VM with the lowest value is placed first.", "default: list order; try -vm.cores")
        }
        (PolicyKind::Allocation, Role::Filter) => {
            ("A host needs enough free capacity, and this must be true for it.", "default: any host; try vms < 4")
        }
        (PolicyKind::Allocation, Role::Score) => {
            ("The host with the lowest value is chosen.", "default: the first host; try free_cores - vm.cores")
        }
        (PolicyKind::Scheduling, Role::Order) => {
            ("The queued task with the lowest value goes first.", "default: arrival order; try task.work")
        }
        (PolicyKind::Scheduling, Role::Filter) => {
            ("A task waits until this is true for a VM.", "default: any VM; try free_cores >= task.cores")
        }
        (PolicyKind::Scheduling, Role::Score) => {
            ("The VM with the lowest value is chosen.", "default: round-robin; try work / speed")
        }
    }
}

pub(super) fn say_if_unused(ui: &mut Ui, model: &Model, manager: Id) {
    if model.vmms.len() + usize::from(model.broker.is_some()) > 1 && !model.schedules(manager) {
        let by_broker = model.active_broker().is_some_and(|broker| model.schedules(broker));
        let cause = if by_broker { "the broker schedules the tasks" } else { "no workload sends its tasks here" };
        ui.colored_label(theme::palette(ui).warning, format!("Its scheduling policy is not used: {cause}."));
    }
}

/// The policies of the broker and of each VMM.
fn in_use(ui: &mut Ui, session: &mut Session) {
    let model = session.document.snapshot();
    if let Some(broker) = &model.broker {
        theme::title(ui, &theme::with_icon(theme::kind_icon(Kind::Broker), "Broker"), |_| {});
        form::part(ui, session, &[broker.id]);
        say_if_unused(ui, &model, broker.id);
    }
    for (index, vmm) in model.vmms.iter().enumerate().take(MAX_VMMS) {
        theme::title(ui, &theme::with_icon(theme::kind_icon(Kind::Vmm), &vmm.name), |_| {});
        let mut vmm = vmm.clone();
        let change = form::show_of(ui, session, Some(vmm.id), |form| {
            vmm.allocation.describe(form);
            vmm.scheduling.describe(form);
        });
        say_if_unused(ui, &model, vmm.id);
        if let Some(change) = change {
            session.document.edit_merged(&change.label, change.gesture, |model| model.vmms[index] = vmm);
        }
    }
    if model.vmms.is_empty() {
        ui.weak("Draw a VMM, and its policies appear here.");
    } else if model.vmms.len() > MAX_VMMS {
        ui.weak("Select one of the other VMMs to set its policies.");
    }
}

impl Policies {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let model = session.document.snapshot();
        let Some(index) = model.policies.iter().position(|it| Some(it.id) == self.selected) else {
            self.selected = None;
            in_use(ui, session);
            ui.add_space(GAP);
            return self.list(ui, session);
        };
        let back = theme::button(ui, icon::ARROW_LEFT, "All policies").clicked();
        self.editor(ui, session, index, model.policies[index].clone());
        ui.separator();
        self.show_preview(ui, session, model.policies[index].id);
        self.selected.take_if(|_| back);
    }

    fn add_buttons(&mut self, ui: &mut Ui, session: &mut Session) {
        let templates = [
            ("New allocation policy", PolicyKind::Allocation, "my allocation", "free_cores - vm.cores"),
            ("New scheduling policy", PolicyKind::Scheduling, "my scheduling", "(work + task.work) / (speed * cores)"),
        ];
        for (label, kind, name, score) in templates {
            if theme::button(ui, icon::PLUS, label).clicked() {
                let policy = FormulaPolicy { name: name.into(), kind, score: score.into(), ..FormulaPolicy::default() };
                self.selected = edits::add_part(session, label, Model { policies: vec![policy], ..Model::default() });
            }
        }
    }

    fn list(&mut self, ui: &mut Ui, session: &mut Session) {
        theme::title(ui, "Your own policies", |_| {});
        let model = session.document.snapshot();
        for policy in &model.policies {
            if theme::list_row(ui, icon::FUNCTION, &policy.name, false).clicked() {
                self.selected = Some(policy.id);
            }
        }
        if model.policies.is_empty() {
            ui.weak("Write a formula that chooses a host for each VM, or a VM for each task.");
        }
        ui.horizontal_wrapped(|ui| self.add_buttons(ui, session));
    }

    fn editor(&mut self, ui: &mut Ui, session: &mut Session, index: usize, mut policy: FormulaPolicy) {
        theme::title(ui, &policy.name.clone(), |ui| {
            self.selected = commands::part_tools(ui, session, policy.id).or(self.selected);
            let vmms = &session.document.model().vmms;
            if !vmms.is_empty()
                && vmms
                    .iter()
                    .all(|vmm| [vmm.allocation.formula(), vmm.scheduling.formula()].contains(&Some(&policy.id.into())))
            {
                ui.colored_label(theme::palette(ui).good, theme::with_icon(icon::CHECK, "In use"));
            } else if !vmms.is_empty() && theme::primary_button(ui, "", "Use it in this model").clicked() {
                session.document.edit("Use a policy", |model| adopt(model, &policy));
            }
        });
        let mut change = form::show(ui, session, policy.id, |form| {
            form.name(&mut policy.name);
            form.variant(field("kind", "Kind", "What the policy decides."), &mut policy.kind);
            policy.limit.describe(form);
        })
        .map(|change| (change.label, change.gesture));
        for role in Role::ALL {
            if self.formula(ui, &mut policy, role) {
                change = Some((format!("Change {}", role.label()), egui::Id::new((policy.id, role.label())).value()));
            }
        }
        if let Some(name) = words(ui, policy.kind) {
            let text = text_of(&mut policy, self.focused.unwrap_or(Role::Score));
            *text = format!("{} {name}", text.trim_end()).trim_start().into();
            change = Some(("Add a variable".into(), ui.cumulative_pass_nr()));
        }
        if let Some((label, gesture)) = change {
            session.document.edit_merged(&label, gesture, |model| {
                model.policies.get_mut(index).into_iter().for_each(|own| own.clone_from(&policy))
            });
        }
    }

    /// Returns whether it was changed.
    fn formula(&mut self, ui: &mut Ui, policy: &mut FormulaPolicy, role: Role) -> bool {
        let (meaning, example) = guidance(policy.kind, role);
        ui.horizontal_wrapped(|ui| {
            ui.label(theme::strong(role.label()));
            ui.label(RichText::new(meaning).size(11.5).weak());
        });
        let id = ui.id().with(role.label());
        let field = ui.add(
            TextEdit::singleline(text_of(policy, role))
                .id(id)
                .font(TextStyle::Monospace)
                .hint_text(example)
                .margin(6)
                .desired_width(f32::INFINITY),
        );
        field.widget_info(|| WidgetInfo::labeled(WidgetType::TextEdit, true, format!("{} formula", role.label())));
        form::reveal::drawn(ui, &field, None, &role.label().to_lowercase());
        self.focused = field.has_focus().then_some(role).or(self.focused);
        if let Err(cause) = role.compile(policy) {
            ui.colored_label(theme::palette(ui).error, cause);
        }
        field.changed()
    }

    fn show_preview(&mut self, ui: &mut Ui, session: &mut Session, id: Id) {
        // The editor may have changed the model in this frame, so the model and its revision are read together.
        let (model, revision) = (session.document.snapshot(), session.document.run_revision());
        let Some(policy) = model.policies.iter().find(|policy| policy.id == id).cloned() else { return };
        theme::title(ui, "Preview with this policy", |ui| {
            if self.preview.is_working() {
                ui.weak("Updating…");
            }
        });
        let vms = model
            .vms
            .iter()
            .fold(0usize, |sum, vm| sum.saturating_add(vm.count as usize))
            .min(crate::model::MAX_VMS as usize);
        self.vm = if policy.kind == PolicyKind::Allocation {
            stepper::member(ui, "Placement of VM", self.vm, 0..vms)
        } else {
            0
        };
        let vm = self.vm;
        let current = self.preview.want_stepped(ui.ctx(), (revision, id, vm), || {
            async move |control: &_| preview(Model::clone(&model), &policy, vm, control).await
        });
        theme::faded_unless(ui, current, |ui| {
            match self.preview.latest().filter(|(key, _)| key.1 == id).map(|it| it.1) {
                Some(Ok(Ok(blocks))) => _ = self.blocks.show(ui, blocks, None, session),
                Some(Ok(Err(cause)) | Err(cause)) => _ = ui.weak(cause),
                None => theme::waiting(ui),
            }
        });
    }
}

/// What a formula can say. Returns the variable that was clicked.
fn words(ui: &mut Ui, kind: PolicyKind) -> Option<&'static str> {
    let mut clicked = None;
    let (subject, candidate) = if kind == PolicyKind::Allocation {
        ("VM variables", "Host variables")
    } else {
        ("Task variables", "VM variables")
    };
    for (of_candidate, heading) in [(false, subject), (true, candidate)] {
        ui.label(theme::strong(heading));
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
            for variable in variables(kind).filter(|it| it.of_candidate == of_candidate) {
                let button =
                    ui.add(Button::new(RichText::new(variable.name).monospace()).wrap_mode(egui::TextWrapMode::Extend));
                clicked = button.on_hover_text(variable.help).clicked().then_some(variable.name).or(clicked);
            }
        });
    }
    ui.label(theme::strong("Operators and functions"));
    ui.label(RichText::new(format!("+ - * / ^ < <= > >= == !=\n{}", FUNCTIONS.join(" "))).monospace().weak());
    ui.weak("Point at a variable for its meaning, or click to add it.");
    clicked
}
