//! Undo, redo and the unsaved mark.

use inlay_flow::Flow;
use inlay_flow::edit::{self, Edit, Editor};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use super::{add, attempt, connect, decorated, joined};

#[test]
fn typing_is_one_step_and_the_unsaved_mark_is_truthful() {
    let mut editor = joined();
    let mut name =
        |name: &str| editor.apply(vec![Edit::RenameFlow { name: name.into() }], Some("name".into())).unwrap();
    ["Tests", "Test", "Tested", "Tested twice"].into_iter().for_each(&mut name);
    assert!(editor.is_dirty());

    editor.undo().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty(), editor.can_undo()), ("Test", false, false));
    editor.redo().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty()), ("Tested twice", true));
}

/// An edit made from a few random numbers, on whatever the flow holds by then.
fn arbitrary_edit(editor: &Editor, step: usize, [what, first, second, third]: [usize; 4]) -> Value {
    let view = editor.view();
    let tiles = view.tiles.iter().map(|tile| tile.id.as_str());
    let ids: Vec<&str> = tiles
        .chain(view.annotations.iter().map(|annotation| annotation.id.as_str()))
        .chain(["gone"])
        .collect();
    let (one, other, fresh) = (ids[first % ids.len()], ids[second % ids.len()], format!("new {step}"));
    let (at, port) = (json!({"x": second, "y": third}), json!({"tile": other, "index": third % 3}));
    let size = json!({"width": second + 1, "height": third + 1});
    let catalogue = inlay_flow::tiles::catalogue();

    match what {
        0..=2 => add(&fresh, catalogue[third % catalogue.len()].kind),
        3..=5 => connect(one, other, third % 3),
        6 => json!({"edit": "disconnect", "port": port}),
        7 => json!({"edit": "insert", "tile": one, "into": [port]}),
        8 => json!({"edit": "delete", "ids": [one, other]}),
        9 => json!({"edit": "move", "places": [{"id": one, "at": at}]}),
        10 => {
            json!({"edit": "addAnnotation", "id": fresh, "kind": (["section", "note"][third % 2]), "at": at, "size": size})
        }
        11 => json!({"edit": "resize", "id": one, "size": size}),
        12 => {
            json!({"edit": "paste", "text": edit::copy(editor.flow(), &[one.into(), other.into()]), "at": at})
        }
        13 => json!({"edit": "rename", "id": one, "name": fresh}),
        14 => json!({"edit": "setDisabled", "tile": one, "isDisabled": third % 2 == 0}),
        15 => json!({"edit": "setColor", "tile": one, "color": third}),
        16 => json!({"edit": "setTileNote", "tile": one, "index": third % 2, "text": fresh}),
        17 => json!({"edit": "setFile", "tile": one, "file": "/data/rows.csv"}),
        18 => json!({"edit": "renameColumns", "tile": one, "renames": [{"from": "a", "to": fresh}]}),
        19 => json!({"edit": "setRegion", "tile": one, "region": {"zone": "Asia/Tokyo", "locale": ""}}),
        _ => json!({"edit": "configure", "tile": one, "settings": {"type": "SQL", "statements": [fresh]}}),
    }
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_edits_undo_to_the_start_and_redo_to_the_end(
        is_decorated: bool,
        steps in prop::collection::vec([0..21usize, 0..600, 0..600, 0..600], 1..30),
    ) {
        let mut editor = if is_decorated { decorated() } else { joined() };
        let mut texts = vec![editor.flow().to_text()];
        for (step, numbers) in steps.into_iter().enumerate() {
            let edit = arbitrary_edit(&editor, step, numbers);
            let is_refused = attempt(&mut editor, edit).is_err();
            let text = editor.flow().to_text();
            prop_assert!(!is_refused || texts.last() == Some(&text));

            // However unfinished, the flow reopens, and no edit leaves a cycle or a wire from nowhere.
            let reopened = Flow::parse(&text).unwrap();
            prop_assert!(inlay_flow::Graph::new(&reopened).cycle().is_none());
            prop_assert!(reopened.actions().iter().flat_map(|action| action.wires()).all(|wire| reopened.action(&wire.tile).is_some()));
            texts.push(text);
        }
        texts.dedup();

        for text in texts.iter().rev().skip(1) {
            editor.undo().unwrap();
            prop_assert_eq!(&editor.flow().to_text(), text);
        }
        prop_assert!(!editor.is_dirty() && !editor.can_undo());
        for text in &texts[1..] {
            editor.redo().unwrap();
            prop_assert_eq!(&editor.flow().to_text(), text);
        }
    }
}
