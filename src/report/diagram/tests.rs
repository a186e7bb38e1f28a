use std::path::Path;

use super::*;
use crate::engine::tests::{example, model, run_model};
use crate::formats::export::{to_imsx, to_simgrid};
use crate::formats::{self, Contents};
use crate::model::Kind;
use crate::model::form::Variants;
use crate::model::templates::topologies::{Blueprint, Topology};

fn named(drawing: &Drawing, name: &str) -> usize {
    drawing.captions.iter().position(|caption| caption.name == name).unwrap()
}

/// The name of each frame's VMM, with the names of the others in it.
fn frames(drawing: &Drawing) -> Vec<String> {
    let name = |id: Id| drawing.captions[drawing.layout.index(id).unwrap()].name.clone();
    let names = |frame| drawing.layout.contents(frame).into_iter().map(name).collect::<Vec<_>>().join(" ");
    drawing.layout.frames.iter().map(names).collect()
}

fn lines(drawing: &Drawing, style: Style) -> Vec<String> {
    let ends = |line: &Line| line.cards.map(|card| drawing.captions[card].name.as_str()).join(">");
    drawing.lines.iter().filter(|line| line.style == style).map(ends).collect()
}

#[track_caller]
fn assert_no_overlap(title: &str, model: &Model) {
    let drawing = Drawing::of(model);
    let icons = Kind::ICONS.into_iter().flat_map(|kind| model.parts(kind));
    for part in icons {
        let card = &drawing.layout.cards[drawing.layout.index(part.id()).unwrap()];
        assert!(part.at().is_none_or(|at| at == card.at), "{title}: {:?} has moved", part.name());
    }
    for (index, card) in drawing.layout.shown() {
        let name = &drawing.captions[index].name;
        if let Some((other, _)) = drawing.layout.shown().find(|it| it.0 > index && it.1.rect.overlaps(card.rect)) {
            panic!("{title}: {name} covers {}", drawing.captions[other].name);
        }
        let is_new = model.part(card.id).unwrap().at().is_none() && matches!(card.kind, Kind::Workload | Kind::Broker);
        assert!(!is_new || !drawing.layout.frames.iter().any(|it| it.rect.overlaps(card.rect)), "{title}: {name}");
    }
    let mut settled = model.clone();
    settled.settle();
    assert!(Drawing::of(&settled).layout.bounds() == drawing.layout.bounds(), "{title} changes when it is settled");
}

/// As the first release saved it: with no position for workloads and the broker, and nothing folded.
fn as_of_first_release(mut model: Model) -> Model {
    for kind in Kind::ICONS {
        model.parts_mut(kind).filter_map(|part| part.folded_mut()).for_each(|folded| *folded = None);
        let new = model.parts_mut(kind).filter(|_| matches!(kind, Kind::Workload | Kind::Broker));
        new.filter_map(|part| part.at_mut()).for_each(|at| *at = None);
    }
    model
}

fn built_in() -> impl Iterator<Item = Model> {
    let lessons = crate::lesson::built_in().iter().map(|lesson| lesson.start.clone());
    crate::examples::EXAMPLES.iter().map(|example| example.model().unwrap()).chain(lessons)
}

#[test]
fn no_icon_covers_another_in_examples_lessons_and_old_files() {
    let old = Model::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version-1.ron")).unwrap();
    for mut model in built_in().chain([old]) {
        assert_no_overlap(&model.name, &model);
        assert_no_overlap(&model.name, &as_of_first_release(model.clone()));
        model.place(&model.arranged());
        assert_no_overlap(&format!("{}, arranged", model.name), &model);
    }
}

#[test]
fn no_icon_covers_another_in_imported_models() {
    let files = [include_str!("../../../tests/data/cloud.imsx"), include_str!("../../../tests/data/platform.xml")];
    let exported = built_in().flat_map(|model| [to_imsx(&model), to_simgrid(&model)]).flatten().map(|it| it.text);
    let table = "Host,Count,Cores,Speed (Gflops)\na,4,8,2.5\nb,1,64,2.5\nc,12,2,2.5\n";
    for text in files.into_iter().chain([table]).map(String::from).chain(exported.filter(|text| text.len() < 100_000)) {
        let found = formats::read_pasted(text.as_bytes(), &Default::default()).unwrap();
        let Contents::Model(model) = found.contents else { panic!("{text}") };
        assert_no_overlap(&text, &model);
    }
}

#[test]
fn no_icon_covers_another_in_inserted_topologies() {
    for topology in (0..Topology::CHOICES.len()).map(Topology::variant) {
        for (hosts, racks) in [(1, 1), (4, 2), (8, 2), (16, 3), (50, 9), (2, 30)] {
            let mut model = Model::blank();
            for round in 0..3 {
                let piece = Blueprint { hosts, racks, with_vmm: true, ..Blueprint::new(topology, &model) }.build();
                let by = model.free_position_for(&piece, Point::default());
                model.insert(piece, by);
                let title = format!("{topology:?} of {hosts} and {racks}, round {round}");
                assert_no_overlap(&title, &model);
                assert_eq!(Drawing::of(&model).layout.frames.len(), round + 1, "{title}");
            }
        }
    }
}

#[test]
fn five_thousand_hosts_in_racks_fit_a_large_screen_with_their_names() {
    let racks = Blueprint { hosts: 50, racks: 100, ..Blueprint::new(Topology::LeafSpine, &Model::blank()) }.build();
    let all = Drawing::of(&racks).layout.bounds().unwrap();
    assert!((1500.0 / all.width()).min(500.0 / all.height()) >= NAMED, "{all:?}");
}

#[test]
fn datacenters_drawn_close_together_by_the_first_release_have_their_frames() {
    let mut old = as_of_first_release(example("federation"));
    for (row, (vmm, hosts)) in (0u8..).zip(old.vmms.iter_mut().zip(&mut old.hosts)) {
        [vmm.at, hosts.at] = [1500.0, 1760.0].map(|x| Some(Point::new(x, 140.0 * f32::from(row))));
    }
    assert_no_overlap("federation", &old);
    assert_eq!(Drawing::of(&old).layout.frames.len(), 3);
}

#[test]
fn three_datacenters_have_three_frames() {
    let drawing = Drawing::of(&example("federation"));
    assert_eq!(frames(&drawing), ["near near hosts", "middle middle hosts", "far far hosts"]);
    assert_eq!(lines(&drawing, Style::Flow), ["broker>near", "broker>middle", "broker>far", "queries>broker"]);
}

fn hosts_at(places: &[(&str, i32, i32)]) -> String {
    let host = |(name, x, y): &(&str, i32, i32)| format!(r#"(name: "{name}", speed: "1 Gflops", at: ({x}, {y}))"#);
    format!("hosts: [{}]", places.iter().map(host).collect::<Vec<_>>().join(","))
}

#[test]
fn interleaved_and_shared_hosts_get_lines_instead_of_frames() {
    let hosts = hosts_at(&[("a", 0, 140), ("b", 200, 140), ("c", 400, 140), ("d", 600, 140)]);
    let drawn = |east: &str, west: &str| {
        let vmms =
            format!(r#"(name: "east", hosts: [{east}], at: (100, 0)), (name: "west", hosts: [{west}], at: (500, 0))"#);
        Drawing::of(&model(&format!("{hosts}, vmms: [{vmms}]")))
    };
    let apart = drawn(r#""a", "b""#, r#""c", "d""#);
    assert_eq!((frames(&apart), lines(&apart, Style::Relation).len()), (vec!["east a b".into(), "west c d".into()], 0));
    let interleaved = drawn(r#""a", "c""#, r#""b", "d""#);
    assert!(frames(&interleaved).is_empty());
    assert_eq!(lines(&interleaved, Style::Relation), ["east>a", "east>c", "west>b", "west>d"]);
    let shared = drawn(r#""a", "b", "c""#, r#""c", "d""#);
    assert_eq!(frames(&shared), ["east a b"]);
    assert_eq!(lines(&shared, Style::Relation), ["east>c", "west>c", "west>d"]);
}

#[test]
fn a_vmm_under_a_vmm_has_its_frame_inside_and_a_cycle_has_none() {
    let hosts = r#"hosts: [(name: "a", speed: "1 Gflops"), (name: "b", speed: "1 Gflops")]"#;
    let vmms = r#"(name: "top", hosts: ["low", "b"]), (name: "low", hosts: ["a"])"#;
    let mut nested = model(&format!("{hosts}, vmms: [{vmms}]"));
    assert_eq!(frames(&Drawing::of(&nested)), ["top a b low", "low a"]);
    nested.vmms[0].folded = Some(true);
    assert_eq!(Drawing::of(&nested).layout.shown().count(), 1);
    let cycle = model(r#"vmms: [(name: "x", hosts: ["y"]), (name: "y", hosts: ["x"])]"#);
    assert!(frames(&Drawing::of(&cycle)).is_empty());
}

#[test]
fn bars_are_to_the_scale_of_cores_and_hold_their_vms_as_placed() {
    let cloud = model(
        r#"hosts: [(name: "big", count: 2, cores: 8, speed: "1 Gflops"), (name: "small", cores: 2, speed: "1 Gflops")],
           vmms: [(name: "vmm", allocation: FirstFit)], vms: [(name: "web", count: 3, cores: 3), (name: "db", cores: 2)],
           workloads: [Random(name: "batch", count: 1, work: Fixed("1 Gflop"))]"#,
    );
    let (drawing, overlay) = (Drawing::of(&cloud), Overlay::of(&run_model(&cloud)));
    let bar = |group: usize, index| drawing.bar(Member { part: cloud.hosts[group].id, index: Some(index) }).unwrap();
    assert_eq!(bar(0, 1).width(), 4.0 * bar(1, 0).width());
    let vm_at = |host, core: f32| {
        let at = Point { x: bar(0, host).left + bar(0, host).width() * core / 8.0, y: bar(0, host).centre().y };
        drawing.members_at(&overlay, named(&drawing, "big"), at).1.map(|vm| (vm.part, vm.index.unwrap()))
    };
    let (web, db) = (cloud.vms[0].id, cloud.vms[1].id);
    let found = [vm_at(0, 2.9), vm_at(0, 3.1), vm_at(0, 6.1), vm_at(1, 0.1), vm_at(1, 3.1)];
    assert_eq!(found, [Some((web, 0)), Some((web, 1)), Some((db, 0)), Some((web, 2)), None]);
    let svg = svg(&cloud, &overlay);
    assert!(
        ["web-1", "web-3", "db", "batch", "Datacenter of vmm"].iter().all(|name| svg.contains(&format!(">{name}<")))
    );
}

#[test]
fn small_clusters_unfold_unless_they_would_cover_an_icon() {
    let folded = |count: u32, vm_y: u32| {
        let rack = format!(r#"hosts: [(name: "rack", count: {count}, speed: "1 Gflops", at: (0, 0))]"#);
        Drawing::of(&model(&format!(r#"{rack}, vms: [(name: "vm", at: (0, {vm_y}))]"#))).layout.cards[0].folded
    };
    assert_eq!(
        [folded(1, 400), folded(8, 400), folded(8, 140), folded(5000, 400)],
        [None, Some(false), Some(true), Some(true)]
    );
}

#[test]
fn what_unfolds_moves_other_icons_out_of_its_way() {
    for name in ["federation", "hpc-four-racks", "cloudsim-datacenter"] {
        let mut model = example(name);
        model.vmms.iter_mut().for_each(|vmm| vmm.folded = Some(true));
        model.hosts.iter_mut().for_each(|host| host.folded = Some(true));
        model.hosts[0].count = 60;
        model.place(&model.arranged());
        let ids: Vec<Id> = model.vmms.iter().map(|it| it.id).chain(model.hosts.iter().map(|it| it.id)).collect();
        model.fold(&ids, false);
        assert_no_overlap(name, &model);
        let layout = Drawing::of(&model).layout;
        assert!(
            layout.frames.len() == model.vmms.len() && layout.cards.iter().all(|it| it.folded != Some(true)),
            "{name}"
        );
    }
}

#[test]
fn an_application_shows_the_flow_between_its_tiers() {
    let drawing = Drawing::of(&example("web-shop"));
    let flows = ["requests>web", "web>application", "application>database", "application>web", "database>application"];
    assert_eq!(lines(&drawing, Style::Flow), flows);
    let drawing = Drawing::of(&example("workflow"));
    assert_eq!(drawing.captions[named(&drawing, "images")].status, "cut › 5 tasks › merge");
}

#[test]
fn no_text_is_too_small_to_read_at_any_zoom() {
    let cloud = example("first-cloud");
    let (drawing, overlay) = (Drawing::of(&cloud), Overlay::of(&run_model(&cloud)));
    for zoom in (2..250).map(|percent| percent as f32 / 100.0) {
        let marks = Picture::new(&drawing, &overlay, zoom).marks();
        let sizes: Vec<f32> = marks
            .iter()
            .filter_map(|it| if let Mark::Text { size, .. } = it { Some(size * zoom) } else { None })
            .collect();
        assert!(
            sizes.iter().all(|&size| size > 9.99) && (zoom < NAMED || sizes.len() >= drawing.captions.len()),
            "{zoom}"
        );
    }
}
