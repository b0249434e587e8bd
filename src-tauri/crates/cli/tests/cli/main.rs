mod data;
mod durability;
mod flow_cases;
mod flows;
mod support;
