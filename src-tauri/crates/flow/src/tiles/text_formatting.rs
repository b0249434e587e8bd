use super::info::{Category, Choices, TileInfo, choice};
use super::shared::template;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const CASES: Choices = Choices {
    field: "letterCaseMod",
    options: &[
        choice("", "Leave as is").computing("@1", &[]).or(&["NONE"]),
        choice("UPPER", "UPPER CASE").computing("UPPER(@1)", &[]),
        choice("LOWER", "lower case").computing("LOWER(@1)", &[]),
        choice("CAPITALIZE", "Capitalise Each Word").computing("INITCAP(@1)", &[]).or(&["INITCAP", "TITLE"]),
    ],
};

const NUMBERS: Choices = Choices {
    field: "numberMod",
    options: &[
        choice("", "Leave as is").computing("@1", &[]).or(&["NONE"]),
        choice("REMOVE", "Remove digits").computing("STR_REMOVE_DIGITS(@1)", &[]),
        choice("ONLY", "Keep only digits").computing("STR_DIGITS(@1)", &[]),
    ],
};

settings! {
    pub struct TextFormattingSettings {
        pub fields: Vec<TextFormat>,
    }

    pub struct TextFormat {
        pub name: String,
        pub letter_case_mod: String,
        pub number_mod: String,
    }
}

impl Tile for TextFormattingSettings {
    const INFO: TileInfo = TileInfo {
        choices: &[CASES, NUMBERS],
        initial: r#"{"fields": [{}]}"#,
        columns: &["fields.name"],
        ..TileInfo::new(
            "Text Formatting",
            Category::Text,
            "Changes the case of text, or removes or keeps its digits, in place.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, field) in tile.site.each("fields", &self.fields) {
            let column = plan.find(&field.name, &site.field("name"))?;
            let cased = template(CASES.get(&field.letter_case_mod, &site)?.formula, &[column.expr()]);
            plan.define(
                &column.name,
                &template(NUMBERS.get(&field.number_mod, &site)?.formula, &[cased]),
                &site,
            )?;
        }
        Ok(vec![plan])
    }
}
