//! The attributes of users and groups. `schemas.json` is both what discovery serves and what requests are read by.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::error::{Result, ScimError};

pub const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";
pub const DOMO_USER: &str = "urn:ietf:params:scim:schemas:extension:domo:2.0:User";
pub const CUSTOM: &str = "urn:ietf:params:scim:schemas:extension:custom:2.0:User";
pub const DOMO_GROUP: &str = "urn:ietf:params:scim:schemas:extension:domo:2.0:Group";

#[derive(Debug, Deserialize, Serialize)]
pub struct Schema {
    pub id: String,
    pub name: String,
    pub description: String,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", default, deny_unknown_fields)]
pub struct Attribute {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(skip_serializing_if = "String::is_empty")]
    description: String,
    pub multi_valued: bool,
    pub required: bool,
    pub case_exact: bool,
    mutability: Mutability,
    pub returned: Returned,
    uniqueness: Uniqueness,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    canonical_values: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reference_types: Vec<String>,
    /// The first is the one that a bare value stands for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sub_attributes: Vec<Attribute>,

    /// Writable, but advertised as read-only: a schema cannot say which values it takes, and a client that
    /// believed the schema would send others.
    #[serde(skip_serializing)]
    is_constrained: bool,
    /// Domo drops it. Inlay keeps it, because Entra expects to read back what it wrote.
    #[serde(skip_serializing)]
    pub is_unmapped: bool,
    /// The sub-attribute in which no two elements are alike.
    #[serde(skip_serializing)]
    pub identity: Option<String>,
    /// A list in form only.
    #[serde(skip_serializing)]
    pub holds_one: bool,
    #[serde(skip_serializing)]
    keeps_numbers: bool,
    #[serde(skip_serializing)]
    aliases: Vec<String>,
    #[serde(skip_serializing)]
    value_aliases: HashMap<String, String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    #[default]
    String,
    Boolean,
    DateTime,
    Reference,
    Complex,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
enum Mutability {
    #[default]
    ReadWrite,
    ReadOnly,
    WriteOnly,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Returned {
    #[default]
    Default,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
enum Uniqueness {
    #[default]
    None,
    Server,
}

static SCHEMAS: LazyLock<Vec<Schema>> = LazyLock::new(|| {
    let mut schemas: Vec<Schema> =
        serde_json::from_str(include_str!("schemas.json")).expect("schemas.json is valid");
    for attribute in schemas.iter_mut().flat_map(|schema| &mut schema.attributes) {
        if !attribute.sub_attributes.is_empty() {
            attribute.kind = Kind::Complex;
        }
        if attribute.is_unmapped {
            attribute.description = "Kept and returned as it was sent. Domo ignores it.".to_owned();
        }
    }
    schemas
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResourceType {
    User,
    Group,
}

impl ResourceType {
    pub const ALL: [Self; 2] = [Self::User, Self::Group];

    pub fn name(self) -> &'static str {
        match self {
            Self::User => "User",
            Self::Group => "Group",
        }
    }

    /// The core schema, then the extensions.
    pub fn schemas(self) -> impl Iterator<Item = &'static Schema> {
        SCHEMAS.iter().filter(move |schema| schema.id.ends_with(self.name()))
    }

    /// Each attribute, with the extension whose object holds it.
    pub fn attributes(self) -> impl Iterator<Item = (Option<&'static str>, &'static Attribute)> {
        let common = SCHEMAS.iter().filter(|schema| schema.id.is_empty());
        common
            .chain(self.schemas())
            .flat_map(|schema| schema.attributes.iter().map(|attribute| (schema.extension(), attribute)))
    }
}

impl Schema {
    pub fn extension(&self) -> Option<&str> {
        Some(self.id.as_str()).filter(|id| id.contains(":extension:"))
    }
}

impl Attribute {
    pub fn is_named(&self, name: &str) -> bool {
        [&self.name].into_iter().chain(&self.aliases).any(|own| own.eq_ignore_ascii_case(name))
    }

    pub fn sub_attribute(&self, name: &str) -> Option<&Self> {
        self.sub_attributes.iter().find(|sub| sub.is_named(name))
    }

    pub fn is_writable(&self) -> bool {
        self.mutability != Mutability::ReadOnly || self.is_constrained
    }

    /// A value as clients send it, in the one form that the rest of this module sees. Null stays null.
    pub fn normalize(&self, value: &Value) -> Result<Value> {
        let elements = match value {
            Value::Null => return Ok(Value::Null),
            Value::Array(elements) => elements.as_slice(),
            lone => std::slice::from_ref(lone),
        };
        match elements {
            _ if self.multi_valued => elements
                .iter()
                .filter(|element| !element.is_null())
                .map(|element| self.normalize_one(element))
                .collect(),
            // Entra has wrapped single values in lists.
            [] => Ok(Value::Null),
            [only] => self.normalize_one(only),
            _ => Err(ScimError::invalid_value(format!("{} takes one value, not a list.", self.name))),
        }
    }

    pub fn normalize_one(&self, value: &Value) -> Result<Value> {
        match (self.kind, value) {
            (_, Value::Null) | (Kind::Boolean, Value::Bool(_)) => Ok(value.clone()),
            (Kind::Boolean, Value::String(text)) if text.eq_ignore_ascii_case("true") => Ok(true.into()),
            (Kind::Boolean, Value::String(text)) if text.eq_ignore_ascii_case("false") => Ok(false.into()),
            (Kind::Boolean, _) => Err(self.misfit("true or false", value)),
            (Kind::Complex, Value::Object(fields)) => {
                let known =
                    fields.iter().filter_map(|(name, value)| Some((self.sub_attribute(name)?, value)));
                let fields = known.map(|(sub, value)| Ok((sub.name.clone(), sub.normalize(value)?)));
                fields.collect::<Result<Map<_, _>>>().map(Value::Object)
            }
            (Kind::Complex, _) => match self.sub_attribute("value") {
                Some(main) => Ok(Map::from_iter([(main.name.clone(), main.normalize(value)?)]).into()),
                None => Err(self.misfit("an object", value)),
            },
            (_, Value::Number(_)) if self.keeps_numbers => Ok(value.clone()),
            (_, Value::Number(number)) => Ok(number.to_string().into()),
            (_, Value::String(text)) => {
                Ok(self.value_aliases.get(&text.to_lowercase()).unwrap_or(text).as_str().into())
            }
            _ => Err(self.misfit("text", value)),
        }
    }

    fn misfit(&self, wanted: &str, value: &Value) -> ScimError {
        let shown: String = value.to_string().chars().take(80).collect();
        ScimError::invalid_value(format!("{} takes {wanted}, not {shown}.", self.name))
    }
}
