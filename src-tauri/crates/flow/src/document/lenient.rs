//! Reads typed settings from JSON as Domo writes it: "no value" is absent, null or empty, a number
//! may be text, and a name may be an object that has one.

use std::fmt;

use itertools::Itertools;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use serde_json::Value;

use crate::{Result, Site};

pub(crate) fn read<T: DeserializeOwned>(value: &Value, site: &Site) -> Result<T> {
    T::deserialize(Lenient { value, path: &Path::Root }).map_err(|Misfit { path, message }| {
        match path.as_str() {
            "" => site.fault(message),
            _ => site.field(&path).fault(format!("The setting \"{path}\" {message}")),
        }
    })
}

#[derive(Debug)]
struct Misfit {
    path: String,
    message: String,
}

impl fmt::Display for Misfit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Misfit {}

impl de::Error for Misfit {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { path: String::new(), message: message.to_string() }
    }
}

enum Path<'a> {
    Root,
    Field(&'a Path<'a>, &'static str),
    Entry(&'a Path<'a>, usize),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => Ok(()),
            Self::Field(Self::Root, name) => formatter.write_str(name),
            Self::Field(parent, name) => write!(formatter, "{parent}.{name}"),
            Self::Entry(parent, index) => write!(formatter, "{parent}.{index}"),
        }
    }
}

struct Lenient<'a> {
    value: &'a Value,
    path: &'a Path<'a>,
}

impl Lenient<'_> {
    fn is_blank(&self) -> bool {
        self.value.is_null() || self.value == ""
    }

    fn misfit(&self, expected: &str) -> Misfit {
        let found: String = self.value.to_string().chars().take(60).collect();
        Misfit { path: self.path.to_string(), message: format!("should be {expected}, not {found}.") }
    }

    fn foreign(&self, error: serde_json::Error) -> Misfit {
        Misfit { path: self.path.to_string(), message: format!("cannot be read: {error}.") }
    }
}

impl<'de> IntoDeserializer<'de, Misfit> for Lenient<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Lenient<'_> {
    type Error = Misfit;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        self.value.clone().deserialize_any(visitor).map_err(|error| self.foreign(error))
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.value {
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::String(text) if text == "true" || text == "false" => visitor.visit_bool(text == "true"),
            _ if self.is_blank() => visitor.visit_bool(false),
            _ => Err(self.misfit("true or false")),
        }
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let number = self.value.as_f64().or_else(|| self.value.as_str()?.trim().parse().ok());
        match number.filter(|number| number.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(number)) {
            Some(number) => visitor.visit_u32(number as u32),
            None => Err(self.misfit(&format!("a whole number from 0 to {}", u32::MAX))),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.value {
            Value::String(text) => visitor.visit_str(text),
            Value::Null => visitor.visit_str(""),
            Value::Bool(_) | Value::Number(_) => visitor.visit_string(self.value.to_string()),
            Value::Array(items) => {
                let mut texts =
                    items.iter().map(|item| item.as_str().map_or_else(|| item.to_string(), str::to_owned));
                visitor.visit_string(texts.join(", "))
            }
            Value::Object(fields) => {
                match ["name", "expression", "id", "value"].iter().find_map(|&key| fields.get(key)) {
                    Some(value) => Lenient { value, ..self }.deserialize_string(visitor),
                    None => Err(self.misfit("text")),
                }
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        // In a list of values, empty text is a value.
        let is_absent =
            if matches!(self.path, Path::Entry(..)) { self.value.is_null() } else { self.is_blank() };
        if is_absent { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let items = match self.value {
            Value::Array(items) => items.as_slice(),
            _ if self.is_blank() => &[],
            Value::String(_) => std::slice::from_ref(self.value),
            _ => return Err(self.misfit("a list")),
        };
        let paths: Vec<Path> = (0..items.len()).map(|index| Path::Entry(self.path, index)).collect();
        visitor.visit_seq(SeqDeserializer::new(
            items.iter().zip(&paths).map(|(value, path)| Lenient { value, path }),
        ))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        let is_bare_name = self.value.is_string() && fields.contains(&"name");
        if !(self.value.is_object() || self.is_blank() || is_bare_name) {
            return Err(self.misfit("an object"));
        }
        let paths: Vec<Path> = fields.iter().map(|field| Path::Field(self.path, field)).collect();
        let entries = fields.iter().zip(&paths).map(|(&field, path)| {
            let value = if is_bare_name && field == "name" { self.value } else { &self.value[field] };
            (field, Lenient { value, path })
        });
        visitor.visit_map(MapDeserializer::new(entries))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let fields = if self.is_blank() { Value::Object(Default::default()) } else { self.value.clone() };
        fields.deserialize_map(visitor).map_err(|error| self.foreign(error))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        self.value.clone().deserialize_enum(name, variants, visitor).map_err(|error| self.foreign(error))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u64 u128 f32 f64 char str bytes byte_buf unit unit_struct newtype_struct
        tuple tuple_struct identifier ignored_any
    }
}
