//! Applies a request's body to a resource's JSON. Nothing is saved here, so a PATCH that fails halfway changes nothing.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value, json};

use super::error::{Result, ScimError};
use super::filter::Filter;
use super::path::{AttributePath, each, extension_named, prune, text};
use super::schema::{Attribute, ResourceType};
use crate::Notes;

const MAX_OPERATIONS: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Add,
    Replace,
    Remove,
}

/// How a request changes a resource.
#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    /// POST and PUT give all of it.
    Whole,
    Patch,
}

struct Editor<'a> {
    resource_type: ResourceType,
    edit: Edit,
    resource: Value,
    notes: &'a Notes,
}

/// What `current` becomes. An attribute that was given no value is there as null or an empty list.
pub fn edited(
    resource_type: ResourceType,
    edit: Edit,
    current: &Value,
    body: &Value,
    notes: &Notes,
) -> Result<Value> {
    let id = &current["id"];
    let resource = if edit == Edit::Whole { json!({ "id": id }) } else { current.clone() };
    let mut editor = Editor { resource_type, edit, resource, notes };
    match edit {
        Edit::Whole => editor.apply_fields(Action::Replace, "", body)?,
        Edit::Patch => editor.apply_operations(field(body, "Operations"))?,
    }
    let is_missing =
        |attribute: &Attribute| attribute.required && text(&editor.resource[&attribute.name]).is_none();
    match resource_type.attributes().find(|(_, attribute)| is_missing(attribute)) {
        None => Ok(editor.resource),
        Some((_, attribute)) if edit == Edit::Whole => {
            Err(ScimError::invalid_value(format!("{} is required.", attribute.name)))
        }
        Some((_, attribute)) => Err(ScimError::mutability(format!("{} cannot be removed.", attribute.name))),
    }
}

/// SCIM's keys ignore case.
pub fn field<'a>(object: &'a Value, name: &str) -> &'a Value {
    let mut fields = object.as_object().into_iter().flatten();
    fields.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or(&Value::Null, |(_, value)| value)
}

impl Editor<'_> {
    fn apply_operations(&mut self, operations: &Value) -> Result<()> {
        let operations =
            operations.as_array().filter(|operations| (1..=MAX_OPERATIONS).contains(&operations.len()));
        let refusal = || {
            ScimError::invalid_syntax(format!("A PATCH needs a list of 1 to {MAX_OPERATIONS} Operations."))
        };
        operations.ok_or_else(refusal)?.iter().try_for_each(|operation| self.apply_operation(operation))
    }

    fn apply_operation(&mut self, operation: &Value) -> Result<()> {
        let action = match field(operation, "op").as_str().map(str::to_lowercase).as_deref() {
            Some("add") => Action::Add,
            Some("replace") => Action::Replace,
            Some("remove") => Action::Remove,
            _ => {
                return Err(ScimError::invalid_syntax("Each operation's op must be add, replace or remove."));
            }
        };
        let has_value = operation
            .as_object()
            .is_some_and(|fields| fields.keys().any(|key| key.eq_ignore_ascii_case("value")));
        if action != Action::Remove && !has_value {
            return Err(ScimError::invalid_value("An add or a replace needs a value."));
        }
        let value = field(operation, "value");
        match field(operation, "path") {
            Value::String(path) if !path.is_empty() => self.apply_at(action, path, value),
            Value::Null | Value::String(_) if action == Action::Remove => {
                Err(ScimError::bad_request("noTarget", "A remove needs a path."))
            }
            Value::Null | Value::String(_) => {
                if self.resource_type == ResourceType::Group {
                    self.notes.domo("Domo would refuse this: each operation on a group needs a path.");
                }
                self.apply_fields(action, "", value)
            }
            _ => Err(ScimError::bad_request("invalidPath", "A path must be text.")),
        }
    }

    /// Each key is a path. Clients send back whole resources and schemas of their own, so the rest is passed over.
    fn apply_fields(&mut self, action: Action, prefix: &str, value: &Value) -> Result<()> {
        let fields =
            value.as_object().ok_or_else(|| ScimError::invalid_value("Expected an object of attributes."))?;
        for (key, value) in fields.iter().filter(|(key, _)| !key.eq_ignore_ascii_case("schemas")) {
            let name = format!("{prefix}{key}");
            match Filter::parse_path(self.resource_type, &name) {
                Ok((path, _)) if path.attribute.name == "id" => self.check_id(value)?,
                Ok((path, _)) if !path.attribute.is_writable() => {}
                Ok((path, filter)) => self.apply(action, path, filter.as_ref(), value)?,
                Err(_) if extension_named(self.resource_type, &name).is_some() => {
                    self.apply_at(action, &name, value)?
                }
                Err(_) => self.notes.warn(format!("The unknown attribute \"{name}\" was ignored.")),
            }
        }
        Ok(())
    }

    fn check_id(&self, given: &Value) -> Result<()> {
        match text(&self.resource["id"]).zip(text(given)) {
            Some((id, given)) if id != given => {
                Err(ScimError::mutability(format!("The body has the id \"{given}\", but the path has {id}.")))
            }
            _ => Ok(()),
        }
    }

    fn apply_at(&mut self, action: Action, path: &str, value: &Value) -> Result<()> {
        if let Some(urn) = extension_named(self.resource_type, path) {
            if action == Action::Remove || value.is_null() {
                self.resource[urn] = Value::Null;
                return Ok(());
            }
            self.apply_fields(action, &format!("{urn}:"), value)?;
            // A client that adds an extension without attributes expects to find it there.
            if self.edit == Edit::Patch && self.resource[urn].is_null() {
                self.resource[urn] = json!({ "schemas": [urn] });
            }
            return Ok(());
        }
        let (path, filter) = Filter::parse_path(self.resource_type, path)?;
        if !path.attribute.is_writable() {
            return Err(ScimError::mutability(format!("{path} is read-only.")));
        }
        self.apply(action, path, filter.as_ref(), value)
    }

    fn apply(
        &mut self,
        action: Action,
        path: AttributePath,
        filter: Option<&Filter>,
        value: &Value,
    ) -> Result<()> {
        let attribute = path.attribute;
        if attribute.is_unmapped || attribute.name == "password" {
            self.notes.domo(format!("Domo would ignore {}.", attribute.name));
        }
        if attribute.name == "members" && filter.is_some() {
            self.notes.domo("Domo documents no members[…] path. It removes the members listed in the value.");
        }
        if attribute.name == "groups" && self.edit == Edit::Patch {
            return Err(ScimError::mutability(
                "A user's groups cannot be patched. Patch the group's members.",
            ));
        }
        let slot = path.slot(&mut self.resource);
        match (attribute.multi_valued, filter.is_some() || path.sub_attribute.is_some()) {
            (true, false) => *slot = edit_list(action, attribute, into_list(slot.take()), value)?.into(),
            (true, true) => {
                *slot = edit_elements(action, path, filter, into_list(slot.take()), value)?.into()
            }
            (false, _) if filter.is_some_and(|filter| !filter.matches_element(slot)) => {
                return Err(ScimError::bad_request("noTarget", format!("The filter does not match {path}.")));
            }
            (false, _) => edit_one(action, path, slot, value)?,
        }
        Ok(())
    }
}

fn into_list(value: Value) -> Vec<Value> {
    if let Value::Array(elements) = value { elements } else { Vec::new() }
}

/// Changes a single attribute, or one element of a list. Sub-attributes that `value` lacks stay.
fn edit_one(action: Action, path: AttributePath, slot: &mut Value, value: &Value) -> Result<()> {
    let value = if action == Action::Remove { &Value::Null } else { value };
    let given = match path.sub_attribute {
        Some(sub) => json!({ &sub.name: sub.normalize(value)? }),
        None if path.attribute.multi_valued => match each(value) {
            [element @ Value::Object(_)] => path.attribute.normalize_one(element)?,
            _ if value.is_null() => Value::Null,
            _ => path.attribute.normalize_one(&json!({ "value": value }))?,
        },
        None => path.attribute.normalize(value)?,
    };
    match (slot, given) {
        (Value::Object(fields), Value::Object(given)) => fields.extend(given),
        (slot, given) => *slot = given,
    }
    Ok(())
}

fn edit_list(
    action: Action,
    attribute: &Attribute,
    mut list: Vec<Value>,
    value: &Value,
) -> Result<Vec<Value>> {
    let given = into_list(attribute.normalize(value)?);
    let identity = |element: &Value| text(&element[attribute.identity.as_deref().unwrap_or("value")]);
    match action {
        Action::Remove if value.is_null() => Ok(Vec::new()),
        // Entra lists the elements to remove, where the RFC would have a filter.
        Action::Remove => {
            let listed: HashSet<_> = given.iter().filter_map(identity).collect();
            let by_value: Vec<_> = given.iter().filter(|element| identity(element).is_none()).collect();
            list.retain(|element| {
                identity(element).is_none_or(|own| !listed.contains(&own))
                    && by_value
                        .iter()
                        .all(|gone| gone["value"].is_null() || gone["value"] != element["value"])
            });
            Ok(list)
        }
        Action::Add if !attribute.holds_one || given.is_empty() => {
            let mut places: HashMap<_, _> = list
                .iter()
                .enumerate()
                .filter_map(|(place, element)| Some((identity(element)?, place)))
                .collect();
            for element in given {
                match identity(&element).map(|own| *places.entry(own).or_insert(list.len())) {
                    Some(place) if place < list.len() => list[place] = element,
                    _ => list.push(element),
                }
            }
            Ok(list)
        }
        Action::Add | Action::Replace => Ok(given),
    }
}

fn edit_elements(
    action: Action,
    path: AttributePath,
    filter: Option<&Filter>,
    mut list: Vec<Value>,
    value: &Value,
) -> Result<Vec<Value>> {
    let is_chosen = |element: &Value| filter.is_none_or(|filter| filter.matches_element(element));
    // Entra sets emails[type eq "work"].value before there is any such element.
    if action != Action::Remove && !list.iter().any(is_chosen) {
        let equalities = filter.map(Filter::equalities).unwrap_or_default();
        let fields =
            equalities.into_iter().map(|(path, operand)| (path.leaf().name.clone(), operand.clone()));
        let element = Value::Object(Map::from_iter(fields));
        if !is_chosen(&element) {
            return Err(ScimError::bad_request(
                "noTarget",
                format!("The filter matches none of {}.", path.attribute.name),
            ));
        }
        list.retain(|_| !path.attribute.holds_one);
        list.push(element);
    }
    for element in list.iter_mut().filter(|element| is_chosen(element)) {
        edit_one(action, path, element, value)?;
    }
    // An element whose value was removed has nothing left to say.
    let main = path.attribute.sub_attribute("value").map(|main| main.name.as_str());
    list.retain_mut(|element| prune(element) && main.is_none_or(|main| !element[main].is_null()));
    Ok(list)
}
