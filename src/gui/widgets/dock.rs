//! An [`Arrangement`] on screen. egui_tiles draws it and moves its tabs; its tree is derived, and read back after each change.

use egui::{Color32, Id, Response, Stroke, Ui, Visuals, WidgetText};
use egui_tiles::{
    Behavior, Container, EditAction, Linear, LinearDir, ResizeState, SimplificationOptions, TabState, Tabs, Tile,
    TileId, Tiles, Tree, UiResponse,
};

use super::theme::{self, icon};
use crate::model::views::{Arrangement, Place};

/// The key of a chart or a table; none for the drawing.
type Pane = Option<String>;

/// What the dock shows.
pub(crate) trait Panes {
    fn drawing(&mut self, ui: &mut Ui);
    fn pane(&mut self, ui: &mut Ui, key: &str);
    fn title(&self, key: &str) -> String;
    /// The entries of the menu that adds a pane at `place`.
    fn offer(&mut self, ui: &mut Ui, place: Place);
    /// Asks to move a pane.
    fn dock(&mut self, key: &str, place: Place);
}

#[derive(Default)]
pub(crate) struct Dock {
    /// With the layout that it shows.
    tree: Option<(Tree<Pane>, Arrangement)>,
}

fn build(tiles: &mut Tiles<Pane>, layout: &Arrangement) -> TileId {
    let (direction, children) = match layout {
        Arrangement::Drawing => return tiles.insert_pane(None),
        Arrangement::Tabs { panes, open } => {
            let children: Vec<TileId> = panes.iter().map(|key| tiles.insert_pane(Some(key.clone()))).collect();
            return tiles.insert_container(Tabs { active: children.get(*open).copied(), children });
        }
        Arrangement::Rows(children) => (LinearDir::Vertical, children),
        Arrangement::Columns(children) => (LinearDir::Horizontal, children),
    };
    let mut linear = Linear::new(direction, Vec::new());
    for (share, child) in children {
        let id = build(tiles, child);
        linear.add_child(id);
        // egui_tiles gives a dropped pane the share 1, so the mean share is 1 too.
        linear.shares.set_share(id, (*share as usize * children.len()) as f32 / 100.0);
    }
    tiles.insert_container(linear)
}

/// Not yet normalised.
fn read(tiles: &Tiles<Pane>, id: TileId) -> Arrangement {
    match tiles.get(id) {
        Some(Tile::Pane(None)) => Arrangement::Drawing,
        Some(Tile::Pane(Some(key))) => Arrangement::tabs([key.as_str()]),
        Some(Tile::Container(Container::Linear(linear))) => {
            let shares = linear.shares.split(&linear.children, 100.0).into_iter().map(|share| share.round() as u32);
            let children = shares.zip(linear.children.iter().map(|&child| read(tiles, child))).collect();
            if linear.dir == LinearDir::Vertical { Arrangement::Rows(children) } else { Arrangement::Columns(children) }
        }
        Some(Tile::Container(container)) => {
            let children: Vec<(TileId, Arrangement)> = container.children().map(|&it| (it, read(tiles, it))).collect();
            let mut group = Arrangement::tabs(children.iter().flat_map(|(_, child)| child.panes()));
            let active = if let Container::Tabs(tabs) = container { tabs.active } else { None };
            let front = children.iter().filter(|(id, _)| Some(*id) == active).flat_map(|(_, child)| child.panes());
            front.take(1).for_each(|key| _ = group.bring_forward(key));
            // A tab that is dropped on the middle of the drawing would hide it.
            if children.iter().any(|(_, child)| *child == Arrangement::Drawing) {
                Arrangement::over(group)
            } else {
                group
            }
        }
        None => Arrangement::tabs([]),
    }
}

/// A pane that is dropped on the edge of a tab's contents stands beside the whole group, and not within that tab.
fn lift_splits(tree: &mut Tree<Pane>) {
    let nested = tree.tiles.iter().find_map(|(&group, tile)| {
        let Tile::Container(Container::Tabs(tabs)) = tile else { return None };
        let is_split = |id: &&TileId| matches!(tree.tiles.get_container(**id), Some(Container::Linear(_)));
        Some((group, *tabs.children.iter().find(is_split)?))
    });
    let Some((group, split)) = nested else { return };
    let (Some(Tile::Container(mut tabs)), Some(Tile::Container(mut linear))) =
        (tree.tiles.remove(group), tree.tiles.remove(split))
    else {
        return;
    };
    // The dropped tile is the one that has not been laid out within the group.
    let within =
        |id: &TileId| tree.tiles.rect(*id).zip(tree.tiles.rect(group)).is_some_and(|(it, all)| all.contains_rect(it));
    let Some(own) = linear.children_vec().into_iter().find(within) else { return };
    _ = (tabs.replace_child(split, own), linear.replace_child(own, split));
    tree.tiles.insert(split, Tile::Container(tabs));
    tree.tiles.insert(group, Tile::Container(linear));
}

impl Dock {
    /// Fills the remaining space. Without `editable`, tabs can be switched but not added, moved or closed.
    pub(crate) fn show(&mut self, ui: &mut Ui, layout: &mut Arrangement, panes: &mut dyn Panes, editable: bool) {
        self.tree.take_if(|(_, shown)| shown != layout);
        let (tree, shown) = self.tree.get_or_insert_with(|| {
            let mut tiles = Tiles::default();
            let root = build(&mut tiles, layout);
            (Tree::new(Id::new("dock"), root, tiles), layout.clone())
        });
        let mut look = Look { panes, layout, editable, edited: false, dropped: false, closed: None };
        tree.ui(&mut look, ui);
        let Look { edited, dropped, closed, .. } = look;
        if dropped {
            lift_splits(tree);
        }
        if let Some(root) = tree.root().filter(|_| edited) {
            let next = read(&tree.tiles, root).normalised();
            // A drop that would make too many groups is ignored.
            if next.panes().len() == layout.panes().len() {
                (*layout, *shown) = (next.clone(), next);
            }
        }
        closed.iter().for_each(|key| layout.close(key));
        if dropped || closed.is_some() {
            self.tree = None;
            ui.ctx().request_repaint();
        }
    }
}

struct Look<'a> {
    panes: &'a mut dyn Panes,
    layout: &'a Arrangement,
    editable: bool,
    edited: bool,
    dropped: bool,
    closed: Option<String>,
}

fn key_of(tiles: &Tiles<Pane>, id: TileId) -> Option<String> {
    tiles.get_pane(&id)?.clone()
}

impl Look<'_> {
    fn tab_menu(&mut self, ui: &mut Ui, key: &str) {
        let own_group =
            self.layout.neighbour(key).map(|other| ("Show next to the other tabs", Place::RightOf(other.into())));
        let places = [("Move under the drawing", Place::Under), ("Move beside the drawing", Place::Beside)];
        for (label, place) in own_group.into_iter().chain(places) {
            if ui.button(label).clicked() {
                self.panes.dock(key, place);
            }
        }
        if ui.button("Close").clicked() {
            self.closed = Some(key.into());
        }
    }
}

impl Behavior<Pane> for Look<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        // Tiles are numbered anew whenever the layout changes, and a pane keeps its zoom and scroll position.
        let mut ui = ui.new_child(egui::UiBuilder::new().id(Id::new(("pane", &pane))));
        match pane {
            None => self.panes.drawing(&mut ui),
            Some(key) => {
                ui.painter().rect_filled(ui.max_rect(), 0.0, theme::palette(&ui).card);
                self.panes.pane(&mut ui, key);
            }
        }
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        pane.as_deref().map_or("Drawing".into(), |key| self.panes.title(key)).into()
    }

    fn tab_title_for_tile(&mut self, tiles: &Tiles<Pane>, id: TileId) -> WidgetText {
        tiles.get_pane(&id).map_or(WidgetText::default(), |pane| self.tab_title_for_pane(pane))
    }

    fn is_tab_closable(&self, _: &Tiles<Pane>, _: TileId) -> bool {
        self.editable
    }

    fn on_tab_close(&mut self, tiles: &mut Tiles<Pane>, id: TileId) -> bool {
        self.closed = key_of(tiles, id);
        false
    }

    fn on_tab_button(&mut self, tiles: &mut Tiles<Pane>, id: TileId, tab: Response) -> Response {
        if let Some(key) = key_of(tiles, id).filter(|_| self.editable) {
            super::menu::context(&tab, |ui| self.tab_menu(ui, &key));
        }
        tab
    }

    fn tab_bar_trailing_ui(&mut self, tiles: &Tiles<Pane>, ui: &mut Ui, _: TileId, tabs: &Tabs) {
        if let Some(key) = tabs.children.iter().find_map(|&id| key_of(tiles, id)).filter(|_| self.editable) {
            ui.add_space(theme::SMALL);
            egui::Popup::menu(&theme::icon_button(ui, icon::PLUS, "Add a chart or a table"))
                .show(|ui| self.panes.offer(ui, Place::With(key)));
        }
    }

    fn is_tile_draggable(&self, tiles: &Tiles<Pane>, id: TileId) -> bool {
        self.editable && tiles.get_pane(&id).is_some()
    }

    fn tab_hover_cursor_icon(&self) -> egui::CursorIcon {
        egui::CursorIcon::Default
    }

    fn on_edit(&mut self, action: EditAction) {
        self.edited = true;
        self.dropped |= action == EditAction::TileDropped;
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions::OFF
    }

    fn min_size(&self) -> f32 {
        120.0
    }

    fn tab_bar_height(&self, _: &egui::Style) -> f32 {
        theme::ROW + 2.0
    }

    fn tab_title_spacing(&self, _: &Visuals) -> f32 {
        10.0
    }

    fn tab_bar_color(&self, visuals: &Visuals) -> Color32 {
        theme::palette_for(visuals.dark_mode).canvas
    }

    fn tab_bg_color(&self, visuals: &Visuals, _: &Tiles<Pane>, _: TileId, state: &TabState) -> Color32 {
        if state.active { theme::palette_for(visuals.dark_mode).card } else { Color32::TRANSPARENT }
    }

    fn tab_text_color(&self, visuals: &Visuals, _: &Tiles<Pane>, _: TileId, state: &TabState) -> Color32 {
        let palette = theme::palette_for(visuals.dark_mode);
        if state.active { palette.text } else { palette.weak }
    }

    fn tab_outline_stroke(&self, visuals: &Visuals, _: &Tiles<Pane>, _: TileId, state: &TabState) -> Stroke {
        if state.active { visuals.window_stroke } else { Stroke::NONE }
    }

    fn resize_stroke(&self, style: &egui::Style, state: ResizeState) -> Stroke {
        match state {
            ResizeState::Idle => style.visuals.window_stroke,
            _ => Stroke::new(2.0, theme::palette_for(style.visuals.dark_mode).accent),
        }
    }
}
