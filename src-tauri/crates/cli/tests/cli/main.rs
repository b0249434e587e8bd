mod flow_cases;
mod flows;
mod support;
