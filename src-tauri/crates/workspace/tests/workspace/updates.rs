use std::sync::Arc;

use arrow::{
    array::{
        ArrayRef, BooleanArray, Decimal256Array, DurationMillisecondArray, LargeStringArray, NullArray,
        RecordBatch,
    },
    datatypes::{Field, Schema, i256},
};
use inlay_formula::{Context, Type};
use inlay_workspace::{Target, UpdateMethod::Append};
use serde_json::json;

use crate::support::{
    Fixture, assert_refused, columns, entries, partition, replace, rows, stage, table_rows, upsert, write,
};

#[test]
fn replace_keeps_the_id_and_nothing_else() {
    let Fixture { workspace, .. } = &Fixture::new();
    let first = replace(workspace, "Sales", "id,name\n1,Ann\n");
    let second = replace(workspace, "Sales", "total\n2.5\n");
    assert_eq!((&second.id, columns(&second)), (&first.id, "total DOUBLE".to_owned()));
    assert_eq!(rows(workspace, &first.id), json!([[2.5]]));
    assert_eq!((replace(workspace, "Sales", "total\n").rows, rows(workspace, "sales")), (0, json!([])));
    assert_refused(workspace.find("Salez"), &["\"Salez\"", "Did you mean \"Sales\""]);
}

#[test]
fn a_target_id_outranks_its_name() {
    let Fixture { workspace, .. } = &Fixture::new();
    let commit = |name: &str| {
        let schema = Arc::new(Schema::new(vec![Field::new("n", Type::Long.arrow(), true)]));
        let writer = workspace
            .stage(Target { id: Some("from-domo".into()), ..Target::replace(name) }, schema)
            .unwrap();
        workspace.commit(vec![writer.finish().unwrap()], &Context::default()).unwrap().remove(0)
    };
    assert_eq!(commit("First").id, "from-domo");
    assert_eq!(commit("Second").name, "First");
    assert_eq!(workspace.datasets().unwrap().len(), 1);
}

#[test]
fn append_adds_batches_and_matches_columns_by_name() {
    let Fixture { workspace, .. } = &Fixture::new();
    write(workspace, "Log", Append, "n,day,note,later\n1,2031-04-09,a,\n").unwrap();
    write(workspace, "Log", Append, "note,N,day,later,new\n7,2.5,2031-04-09 08:15,3,true\n").unwrap();
    let dataset = write(workspace, "Log", Append, "n,later\n4,\n").unwrap();
    assert_eq!(columns(&dataset), "n DOUBLE, day DATETIME, note STRING, later LONG, new BOOLEAN");
    let expected = json!([
        [1.0, "2031-04-09T00:00:00Z", "a", null, null],
        [2.5, "2031-04-09T08:15:00Z", "7", 3, true],
        [4.0, null, null, null, null]
    ]);
    assert_eq!(rows(workspace, "Log"), expected);
    let batches = workspace.batches(&dataset).unwrap();
    assert_eq!(batches.iter().map(|batch| batch.id).collect::<Vec<_>>(), [1, 2, 3]);
    assert_eq!(table_rows(&batches[1].table), json!([expected[1]]));

    assert_refused(write(workspace, "Log", Append, "n\noops\n"), &["\"Log\"", "\"n\"", "DOUBLE", "STRING"]);
    assert_eq!(rows(workspace, "Log"), expected);
}

#[test]
fn upsert_replaces_rows_by_key_and_rewrites_only_their_files() {
    let Fixture { workspace, .. } = &Fixture::new();
    write(workspace, "Stock", upsert(&["shop", "item"]), "shop,item,n\na,1,10\na,2,20\n").unwrap();
    write(workspace, "Stock", upsert(&["shop", "item"]), "shop,item,n\nb,1,30\n").unwrap();
    let dataset =
        write(workspace, "Stock", upsert(&["ITEM", "shop"]), "item,shop,n\n2.0,a,21\n2.5,b,40\n").unwrap();
    assert_eq!(
        rows(workspace, "Stock"),
        json!([["a", 1.0, 10], ["b", 1.0, 30], ["a", 2.0, 21], ["b", 2.5, 40]])
    );
    assert_eq!((dataset.rows, entries(workspace, "dataset-parts")), (4, 4));
}

#[test]
fn upsert_keys_must_exist_and_be_unique_and_not_null() {
    let Fixture { workspace, .. } = &Fixture::new();
    replace(workspace, "Stock", "key,n\n1,1\n");
    assert_refused(
        write(workspace, "Stock", upsert(&["key"]), "key,n\n7,1\n7,2\n"),
        &["\"key\" = \"7\"", "unique"],
    );
    assert_refused(write(workspace, "Stock", upsert(&["key"]), "key,n\n,1\n"), &["\"key\"", "null"]);
    assert_refused(
        write(workspace, "Stock", upsert(&["kei"]), "key,n\n2,1\n"),
        &["\"kei\"", "Did you mean \"key\""],
    );
    assert_refused(write(workspace, "Stock", upsert(&[]), "key,n\n2,1\n"), &["key column"]);
    assert_eq!(rows(workspace, "Stock"), json!([[1, 1]]));
}

#[test]
fn partitions_replace_their_namesakes_whole() {
    let Fixture { workspace, .. } = &Fixture::new();
    write(
        workspace,
        "Days",
        partition("day", None),
        "day,n\n2031-04-08,1\n2031-04-09,2\n2031-04-08,3\n2031-04-09,4\n",
    )
    .unwrap();
    let dataset =
        write(workspace, "Days", partition("day", None), "day,n\n2031-04-10,5\n2031-04-09,6\n").unwrap();
    let expected = json!([["2031-04-08", 1], ["2031-04-08", 3], ["2031-04-10", 5], ["2031-04-09", 6]]);
    assert_eq!(rows(workspace, "Days"), expected);
    let names: Vec<_> =
        workspace.batches(&dataset).unwrap().into_iter().map(|batch| batch.partition.unwrap()).collect();
    assert_eq!(names, ["2031-04-08", "2031-04-10", "2031-04-09"]);

    assert_refused(write(workspace, "Days", partition("day", None), "day,n\n,1\n"), &["\"day\"", "null"]);
    replace(workspace, "Whole", "day,n\n2031-04-08,1\n");
    assert_refused(
        write(workspace, "Whole", partition("day", None), "day,n\n2031-04-08,1\n"),
        &["no partition"],
    );
}

#[test]
fn retention_removes_old_and_new_partitions_that_fail_it() {
    let Fixture { workspace, .. } = &Fixture::new();
    write(workspace, "Years", partition("year", None), "year\n2028\n2030\n").unwrap();
    write(workspace, "Years", partition("year", Some("partition.name >= 2030")), "year\n2029\n2031\n")
        .unwrap();
    assert_eq!(rows(workspace, "Years"), json!([[2030], [2031]]));
    write(workspace, "Years", partition("year", Some("`partition.name` <> '2030'")), "year\n").unwrap();
    assert_eq!(rows(workspace, "Years"), json!([[2031]]));
    assert_refused(
        write(workspace, "Years", partition("year", Some("yeer > 1")), "year\n1\n"),
        &["retention", "yeer"],
    );
}

#[test]
fn stored_columns_keep_types_that_files_cannot_and_period_is_refused() {
    let Fixture { workspace, .. } = &Fixture::new();
    let batch = RecordBatch::try_from_iter([
        ("flag", Arc::new(BooleanArray::from(vec![true])) as ArrayRef),
        ("wait", Arc::new(DurationMillisecondArray::from(vec![-1500]))),
        ("rule", Arc::new(LargeStringArray::from(vec!["`a` + 1"]))),
        ("tiny", Arc::new(Decimal256Array::from(vec![i256::ONE]).with_data_type(Type::Decimal.arrow()))),
        ("none", Arc::new(NullArray::new(1))),
    ])
    .unwrap();
    let mut writer = workspace.stage(Target::replace("Kinds"), batch.schema()).unwrap();
    writer.write(&batch).unwrap();
    let dataset = workspace.commit(vec![writer.finish().unwrap()], &Context::default()).unwrap().remove(0);
    assert_eq!(columns(&dataset), "flag BOOLEAN, wait DURATION, rule EXPRESSION, tiny DECIMAL, none STRING");
    assert_eq!(
        rows(workspace, "Kinds"),
        json!([[true, "-00:00:01.500", "`a` + 1", format!("0.{:038}", 1), null]])
    );

    let schema = Arc::new(Schema::new(vec![Field::new("term", Type::Period.arrow(), true)]));
    assert_refused(workspace.stage(Target::replace("Kinds"), schema), &["\"term\"", "PERIOD"]);
}

#[test]
fn one_bad_output_leaves_all_of_them_old_and_no_files_behind() {
    let Fixture { workspace, .. } = &Fixture::new();
    replace(workspace, "A", "n\n1\n");
    for (name, method, words) in [("B", upsert(&["n"]), "unique"), ("A", Append, "two outputs")] {
        let outputs = vec![
            stage(workspace, "A", Append, "n\n2\n").unwrap(),
            stage(workspace, name, method, "n\n3\n3\n").unwrap(),
        ];
        assert_refused(workspace.commit(outputs, &Context::default()), &[words]);
    }
    assert_eq!((rows(workspace, "A"), workspace.datasets().unwrap().len()), (json!([[1]]), 1));
    assert_eq!((entries(workspace, "dataset-parts"), entries(workspace, ".inlay-scratch")), (1, 0));
}
