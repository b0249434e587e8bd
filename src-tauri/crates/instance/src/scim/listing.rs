//! What a request asks to have back: which resources, in which order, with which attributes.

use serde_json::{Map, Value, json};

use super::error::{Result, ScimError};
use super::filter::{Filter, Key};
use super::patch::field;
use super::path::{AttributePath, each, extension_named, prune, text};
use super::schema::{ResourceType, Returned};
use crate::Notes;

const DEFAULT_COUNT: i64 = 20;
const MAX_COUNT: i64 = 1_000;

/// A query string, or the body of a search.
pub struct Parameters(pub Value);

pub struct Selection {
    resource_type: ResourceType,
    /// None stands for all.
    wanted: Option<Vec<AttributePath>>,
    excluded: Vec<AttributePath>,
}

pub struct Listing {
    pub filter: Option<Filter>,
    pub sort_by: Option<AttributePath>,
    pub is_descending: bool,
    pub offset: u64,
    pub count: u64,
    pub selection: Selection,
}

/// One page of the matches.
#[derive(Default)]
pub struct Page {
    pub total: u64,
    pub resources: Vec<Value>,
}

impl Parameters {
    pub fn from_query(query: &str) -> Self {
        Self(url::form_urlencoded::parse(query.as_bytes()).collect())
    }

    fn text(&self, name: &str) -> Option<String> {
        text(field(&self.0, name))
    }

    fn integer(&self, name: &str) -> Result<Option<i64>> {
        let parse = |text: String| {
            text.parse()
                .map_err(|_| ScimError::invalid_value(format!("{name} must be an integer, not \"{text}\".")))
        };
        self.text(name).map(parse).transpose()
    }

    fn names(&self, name: &str) -> Vec<&str> {
        let lists = each(field(&self.0, name)).iter().filter_map(Value::as_str);
        lists.flat_map(|list| list.split(',')).map(str::trim).filter(|name| !name.is_empty()).collect()
    }

    pub fn offset(&self) -> Result<u64> {
        Ok(self.integer("startIndex")?.map_or(0, |start| start.max(1) as u64 - 1))
    }

    pub fn count(&self, notes: &Notes) -> Result<u64> {
        let count = self.integer("count")?.unwrap_or(DEFAULT_COUNT);
        if !(1..=MAX_COUNT).contains(&count) {
            notes.domo(format!("Domo takes a count from 1 to {MAX_COUNT} only."));
        }
        Ok(count.clamp(0, MAX_COUNT) as u64)
    }
}

impl Selection {
    /// Unknown names select nothing.
    pub fn new(resource_type: ResourceType, parameters: &Parameters) -> Self {
        let paths = |names: Vec<&str>| {
            let of_name = |name| match extension_named(resource_type, name) {
                None => Vec::from_iter(AttributePath::resolve(resource_type, name)),
                urn => AttributePath::all(resource_type).filter(|path| path.extension == urn).collect(),
            };
            names.into_iter().flat_map(of_name).collect()
        };
        let wanted = [parameters.names("attributes"), parameters.names("requestedAttributes")].concat();
        let is_all = wanted.is_empty() || wanted.contains(&"_all");
        Self {
            resource_type,
            wanted: (!is_all).then(|| paths(wanted)),
            excluded: paths(parameters.names("excludedAttributes")),
        }
    }

    pub fn is_default(&self) -> bool {
        self.wanted.is_none()
    }

    pub fn may_include(&self, name: &str) -> bool {
        let is_it = |path: &AttributePath| path.attribute.name == name;
        self.wanted.as_ref().is_none_or(|wanted| wanted.iter().any(is_it))
            && !self.excluded.iter().any(|path| is_it(path) && path.sub_attribute.is_none())
    }

    fn includes_sub_attribute(&self, name: &str, sub_name: &str) -> bool {
        let covers = |path: &AttributePath| {
            path.attribute.name == name && path.sub_attribute.is_none_or(|sub| sub.name == sub_name)
        };
        self.wanted.as_ref().is_none_or(|wanted| wanted.iter().any(covers))
            && !self.excluded.iter().any(covers)
    }

    /// The resource as it is sent, with the list of the schemas that are left in it.
    pub fn apply(&self, mut resource: Value) -> Value {
        for path @ AttributePath { attribute, .. } in AttributePath::all(self.resource_type) {
            let keeps = |sub_name: &str| self.includes_sub_attribute(&attribute.name, sub_name);
            let narrow = |element: &mut Value| {
                if let Value::Object(fields) = element {
                    fields.retain(|name, _| keeps(name));
                }
            };
            match path.slot(&mut resource) {
                _ if attribute.returned == Returned::Always => {}
                value if !self.may_include(&attribute.name) => *value = Value::Null,
                Value::Array(elements) => elements.iter_mut().for_each(narrow),
                value => narrow(value),
            }
        }
        prune(&mut resource);
        let schemas = self
            .resource_type
            .schemas()
            .filter(|schema| schema.extension().is_none_or(|urn| resource.get(urn).is_some()));
        let mut fields =
            Map::from_iter([("schemas".to_owned(), schemas.map(|schema| schema.id.as_str()).collect())]);
        fields.extend(resource.as_object_mut().map(std::mem::take).unwrap_or_default());
        fields.into()
    }
}

impl Listing {
    pub fn new(resource_type: ResourceType, parameters: &Parameters, notes: &Notes) -> Result<Self> {
        let parsed =
            parameters.text("filter").map(|filter| Filter::parse(resource_type, &filter)).transpose()?;
        let (filter, beyond_domo) = parsed.unzip();
        for word in beyond_domo.unwrap_or_default() {
            notes.domo(format!("Domo would refuse this filter, for it has no \"{word}\"."));
        }
        let sort_by = parameters.text("sortBy").map(|name| {
            let path = AttributePath::resolve(resource_type, &name).and_then(AttributePath::simple);
            path.ok_or_else(|| {
                ScimError::invalid_value(format!("There is no attribute \"{name}\" to sort by."))
            })
        });
        let is_descending = match parameters.text("sortOrder").map(|order| order.to_lowercase()).as_deref() {
            None | Some("ascending") => false,
            Some("descending") => true,
            Some(_) => return Err(ScimError::invalid_value("sortOrder must be ascending or descending.")),
        };
        Ok(Self {
            filter,
            is_descending: is_descending && sort_by.is_some(),
            sort_by: sort_by.transpose()?,
            offset: parameters.offset()?,
            count: parameters.count(notes)?,
            selection: Selection::new(resource_type, parameters),
        })
    }

    /// What to sort the resource by, if it passes the filter.
    pub fn rank(&self, resource: &Value) -> Option<Option<Key>> {
        let key = |path: AttributePath| {
            let elements = path.elements(resource);
            let element = elements.iter().find(|element| element["primary"] == true).or(elements.first())?;
            Key::of(path.leaf(), path.values_in(element).first()?)
        };
        self.filter.as_ref().is_none_or(|filter| filter.matches(resource)).then(|| self.sort_by.and_then(key))
    }

    /// The ids on the page, of matches that come in the order of their ids. Those without a value sort as largest.
    pub fn page_ids(&self, mut matches: Vec<(Option<Key>, i64)>) -> Vec<i64> {
        matches.sort_by(|(left, _), (right, _)| {
            let order = (left.is_none(), left).cmp(&(right.is_none(), right));
            if self.is_descending { order.reverse() } else { order }
        });
        matches.into_iter().skip(self.offset as usize).take(self.count as usize).map(|(_, id)| id).collect()
    }
}

impl Page {
    pub fn into_json(self, offset: u64) -> Value {
        json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
            "totalResults": self.total,
            "startIndex": offset + 1,
            "itemsPerPage": self.resources.len(),
            "Resources": self.resources,
        })
    }
}
