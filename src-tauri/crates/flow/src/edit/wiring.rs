//! Wires. Domo keeps them in `dependsOn`, and repeats them in other fields that must stay in step.

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::canvas::remove_field;
use super::{action, action_mut, renaming};
use crate::document::text;
use crate::tiles::{self, Inputs};
use crate::{Action, Flow, Graph, Problem, Result, Wire};

/// Fields other than the ports' own that hold the id of one of the tile's inputs.
const INPUT_MENTIONS: [&str; 2] = ["schemaSource", "partitioningInputId"];

/// One of a tile's inputs. On a tile that takes any number, an index past the last adds one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct Port {
    pub tile: String,
    pub index: usize,
}

pub(super) fn inputs(kind: &str) -> Inputs {
    let most = (kind == "LoadFromIce").then_some(0);
    tiles::info(kind).map_or(Inputs { least: 0, most, labels: &[] }, |info| info.inputs)
}

/// The name of each output. The only output of a tile that does not split has none.
pub(super) fn outputs(action: &Action) -> Vec<Option<String>> {
    if [tiles::OUTPUT, "PublishToWriteback", "MakoVectorOutputAction"].contains(&action.kind()) {
        return Vec::new();
    }
    tiles::output_names(action).into_iter().map(|name| Some(name).filter(|name| !name.is_empty())).collect()
}

/// The fields that say which wire is which, on a tile whose two inputs play different parts.
fn port_fields(kind: &str) -> Option<[&'static str; 2]> {
    match kind {
        "MergeJoin" | "SplitJoin" => Some(["step1", "step2"]),
        "MetaSelectAction" => Some(["dataInput", "configInput"]),
        _ => None,
    }
}

/// What each of a tile's ports holds.
pub(super) fn ports(action: &Action) -> Vec<Option<Wire>> {
    let mut loose = action.wires();
    let mut ports = vec![None; inputs(action.kind()).most.unwrap_or(0) as usize];
    for (port, field) in ports.iter_mut().zip(port_fields(action.kind()).into_iter().flatten()) {
        *port =
            loose.iter().position(|wire| action.raw()[field] == *wire.tile).map(|index| loose.remove(index));
    }
    for wire in loose {
        match ports.iter_mut().find(|port| port.is_none()) {
            Some(free) => *free = Some(wire),
            None => ports.push(Some(wire)),
        }
    }
    ports
}

pub(super) fn write_ports(raw: &mut Value, ports: &[Option<Wire>]) {
    let wires: Vec<&Wire> = ports.iter().flatten().collect();
    let ids: Vec<&str> = wires.iter().map(|wire| wire.tile.as_str()).collect();

    // Only the editor's spelling can say which branch of a split tile a wire leaves from.
    raw["dependsOn"] = if raw["dependsOn"].is_object() || wires.iter().any(|wire| wire.output.is_some()) {
        let entry = |wire: &Wire| json!({"actionId": wire.tile, "outputId": wire.output});
        wires.iter().enumerate().map(|(port, wire)| (port.to_string(), entry(wire))).collect()
    } else {
        json!(ids)
    };
    if raw["inputs"].is_array() {
        raw["inputs"] = json!(ids);
    }
    match ids.first() {
        Some(&id) if raw["input"].is_string() => raw["input"] = id.into(),
        Some(_) => {}
        None => remove_field(raw, "input"),
    }
    let fields = port_fields(raw["type"].as_str().unwrap_or_default());
    for (index, field) in fields.into_iter().flatten().enumerate() {
        raw[field] = json!(ports.get(index).and_then(|port| Some(&port.as_ref()?.tile)));
    }
}

/// Puts `wire` in a port, or empties it. Whatever named the port's old source names the new one.
fn set_port(flow: &mut Flow, port: &Port, wire: Option<Wire>) -> Result<()> {
    let mut ports = ports(&action(flow, &port.tile)?);
    if port.index >= ports.len() {
        ports.push(None);
    }
    let index = port.index.min(ports.len() - 1);
    let old = std::mem::replace(&mut ports[index], wire.clone());
    if old == wire {
        return Ok(());
    }

    let table = |wire: &Wire| Some(wire.output.clone().unwrap_or(flow.action(&wire.tile)?.name().to_owned()));
    let tables = old.as_ref().and_then(table).zip(wire.as_ref().and_then(table));
    let raw = action_mut(flow, &port.tile)?;
    write_ports(raw, &ports);
    for field in INPUT_MENTIONS {
        if old.as_ref().is_some_and(|old| text(&raw[field]) == Some(&old.tile)) {
            raw[field] = json!(wire.as_ref().map(|wire| &wire.tile));
        }
    }
    tables.map_or(Ok(()), |(old, new)| renaming::rename_table(flow, &port.tile, &old, &new))
}

pub(super) fn connect(flow: &mut Flow, mut from: Wire, to: &Port) -> Result<()> {
    let (source, target) = (action(flow, &from.tile)?, action(flow, &to.tile)?);
    let (source_name, target_name) = (source.name(), target.name());
    let outputs = outputs(&source);
    let refuse = |message: String| Err(Problem::new(message));

    match outputs.first() {
        None => return refuse(format!("\"{source_name}\" is an output, so nothing can follow it.")),
        Some(first) if !outputs.contains(&from.output) => from.output.clone_from(first),
        Some(_) => {}
    }
    let ports = ports(&target);
    if inputs(target.kind()).most.is_some() && to.index >= ports.len() {
        let what = if ports.is_empty() { "no input" } else { "no more inputs" };
        return refuse(format!("\"{target_name}\" takes {what}."));
    }
    if ports.iter().enumerate().any(|(index, held)| index != to.index && held.as_ref() == Some(&from)) {
        return refuse(format!(
            "\"{source_name}\" already feeds \"{target_name}\". To use it twice, put a tile in between, as Domo requires."
        ));
    }
    if feeds(flow, &to.tile, &from.tile) {
        return refuse(format!("A wire from \"{source_name}\" to \"{target_name}\" would make a cycle."));
    }
    set_port(flow, to, Some(from))
}

/// Whether `tile` is `reader` or upstream of it.
fn feeds(flow: &Flow, tile: &str, reader: &str) -> bool {
    let graph = Graph::new(flow);
    let mut is_found = false;
    graph.upstream(graph.number(reader).as_slice(), |number| {
        is_found |= graph.actions[number].id() == tile;
        false
    });
    is_found
}

pub(super) fn disconnect(flow: &mut Flow, port: &Port) -> Result<()> {
    set_port(flow, port, None)
}

/// Puts a tile into the wires that end at these ports, which must all come from one output.
pub(super) fn insert(flow: &mut Flow, tile: &str, into: &[Port]) -> Result<()> {
    let held = |port: &Port| ports(&flow.action(&port.tile)?).into_iter().nth(port.index)?;
    let source =
        into.first().and_then(held).ok_or_else(|| Problem::new("There is no wire to put the tile in."))?;

    connect(flow, source, &Port { tile: tile.to_owned(), index: 0 })?;
    into.iter().try_for_each(|port| connect(flow, Wire { tile: tile.to_owned(), output: None }, port))
}

/// Each port that reads this tile, with its wire. A tile's later ports come first, so that emptying one
/// does not renumber the next.
pub(super) fn readers(flow: &Flow, tile: &str) -> Vec<(Port, Wire)> {
    let held = |reader: &Action| {
        let ports = ports(reader).into_iter().enumerate().rev();
        let wires = ports.filter_map(|(index, wire)| Some((index, wire.filter(|wire| wire.tile == tile)?)));
        wires.map(|(index, wire)| (Port { tile: reader.id().to_owned(), index }, wire)).collect::<Vec<_>>()
    };
    flow.actions().iter().flat_map(held).collect()
}

/// Wires whatever reads the doomed tiles to what those tiles read, where there is such a thing.
pub(super) fn bypass(flow: &mut Flow, doomed: &HashSet<&str>) -> Result<()> {
    let first_input = |wire: &Wire| ports(&flow.action(&wire.tile)?).into_iter().flatten().next();
    let mut mends = Vec::new();
    for reader in flow.actions().iter().filter(|reader| !doomed.contains(reader.id())) {
        let mut ports = ports(reader);
        for index in (0..ports.len()).rev() {
            if ports[index].as_ref().is_some_and(|wire| doomed.contains(&*wire.tile)) {
                // The walk is bounded because a stored flow may hold a cycle.
                let mut upstream =
                    std::iter::successors(ports[index].clone(), first_input).take(doomed.len() + 1);
                let survivor = upstream.find(|wire| !doomed.contains(&*wire.tile));
                let is_new = |wire: &Wire| {
                    wire.tile != reader.id() && !ports.iter().flatten().any(|held| held == wire)
                };
                ports[index] = survivor.filter(is_new);
                mends.push((Port { tile: reader.id().to_owned(), index }, ports[index].clone()));
            }
        }
    }
    mends.into_iter().try_for_each(|(port, wire)| set_port(flow, &port, wire))
}

/// Keeps wires on their branches after a split tile's outputs changed from `before`.
pub(super) fn follow_branches(flow: &mut Flow, tile: &str, before: &[Option<String>]) -> Result<()> {
    let now = outputs(&action(flow, tile)?);
    if now == before {
        return Ok(());
    }
    for (port, wire) in readers(flow, tile) {
        let place = before.iter().position(|name| *name == wire.output).unwrap_or(0);
        let is_renamed = now.len() == before.len() && !now.contains(&before[place]);
        let output =
            if is_renamed { now.get(place) } else { now.iter().find(|name| **name == before[place]) };
        set_port(flow, &port, output.map(|output| Wire { output: output.clone(), ..wire }))?;
    }
    Ok(())
}

/// Gives a pasted tile's wires the ids that its sources now have, and drops those whose source is gone.
pub(super) fn reconnect(action: &Action, new_id: impl Fn(&str) -> Option<String>) -> Value {
    let mut raw = action.raw().clone();
    let before = ports(action);
    let renamed =
        |wire: &Option<Wire>| wire.clone().and_then(|wire| Some(Wire { tile: new_id(&wire.tile)?, ..wire }));
    if before.iter().any(Option::is_some) {
        write_ports(&mut raw, &before.iter().map(renamed).collect::<Vec<_>>());
    }
    for field in INPUT_MENTIONS {
        if let Some(wire) = before.iter().flatten().find(|wire| raw[field] == *wire.tile) {
            raw[field] = json!(new_id(&wire.tile));
        }
    }
    raw
}
