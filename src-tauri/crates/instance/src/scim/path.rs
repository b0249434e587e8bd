//! Attribute names, as filters, PATCH paths, `sortBy` and `attributes` spell them.

use std::fmt;

use serde_json::Value;

use super::schema::{Attribute, ResourceType};

#[derive(Clone, Copy, Debug)]
pub struct AttributePath {
    /// The key of the object that holds the attribute, unless the resource itself does.
    pub extension: Option<&'static str>,
    pub attribute: &'static Attribute,
    pub sub_attribute: Option<&'static Attribute>,
}

impl AttributePath {
    pub fn all(resource_type: ResourceType) -> impl Iterator<Item = Self> {
        resource_type.attributes().map(|(extension, attribute)| Self {
            extension,
            attribute,
            sub_attribute: None,
        })
    }

    /// Case does not matter, and neither does leaving out the schema's URN.
    pub fn resolve(resource_type: ResourceType, text: &str) -> Option<Self> {
        let in_schema = resource_type.schemas().find_map(|schema| {
            let (urn, rest) = text.split_at_checked(schema.id.len())?;
            let name = rest.strip_prefix([':', '.']).filter(|_| urn.eq_ignore_ascii_case(&schema.id))?;
            Some((schema.extension(), name))
        });
        let text = in_schema.map_or(text, |(_, name)| name);
        let (name, sub_name) = text.split_once('.').map_or((text, None), |(name, sub)| (name, Some(sub)));
        let whole = Self::all(resource_type).find(|path| {
            path.attribute.is_named(name)
                && in_schema.is_none_or(|(extension, _)| extension == path.extension)
        })?;
        sub_name.map_or(Some(whole), |name| whole.within(name))
    }

    pub fn within(self, sub_name: &str) -> Option<Self> {
        Some(Self { sub_attribute: Some(self.attribute.sub_attribute(sub_name)?), ..self })
    }

    /// The path to compare by: a complex attribute stands for its `value`.
    pub fn simple(self) -> Option<Self> {
        match self.sub_attribute.is_some() || self.attribute.sub_attributes.is_empty() {
            true => Some(self),
            false => self.within("value"),
        }
    }

    pub fn leaf(self) -> &'static Attribute {
        self.sub_attribute.unwrap_or(self.attribute)
    }

    /// The attribute's value, or each of them if it has many.
    pub fn elements(self, resource: &Value) -> &[Value] {
        each(&self.extension.map_or(resource, |urn| &resource[urn])[&self.attribute.name])
    }

    /// Where the attribute's value goes.
    pub fn slot(self, resource: &mut Value) -> &mut Value {
        match self.extension {
            Some(urn) => &mut resource[urn][&self.attribute.name],
            None => &mut resource[&self.attribute.name],
        }
    }

    pub fn values_in(self, element: &Value) -> &[Value] {
        each(self.sub_attribute.map_or(element, |sub| &element[&sub.name]))
    }
}

impl fmt::Display for AttributePath {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.attribute.name)?;
        self.sub_attribute.map_or(Ok(()), |sub| write!(formatter, ".{}", sub.name))
    }
}

/// The URN of an extension, if that is all that `text` is.
pub fn extension_named(resource_type: ResourceType, text: &str) -> Option<&'static str> {
    resource_type.schemas().filter_map(|schema| schema.extension()).find(|urn| urn.eq_ignore_ascii_case(text))
}

pub fn each(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Array(elements) => elements,
        lone => std::slice::from_ref(lone),
    }
}

/// Text, or a number as text. Empty text is no value.
pub fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// Removes nulls, and the lists and objects that hold nothing else. Says whether anything is left.
pub fn prune(value: &mut Value) -> bool {
    match value {
        Value::Null => false,
        Value::Array(elements) => {
            elements.retain_mut(prune);
            !elements.is_empty()
        }
        Value::Object(fields) => {
            fields.retain(|_, value| prune(value));
            !fields.is_empty()
        }
        _ => true,
    }
}
