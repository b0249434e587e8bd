mod apps;
mod data;
mod durability;
mod examples;
mod flow_cases;
mod flows;
mod manual;
mod support;
