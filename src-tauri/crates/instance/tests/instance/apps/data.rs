use chrono::{Datelike, Days, Months, Utc};
use inlay_files::{ReadOptions, Table};
use inlay_workspace::{AliasWiring, AppSettings};
use reqwest::Method;
use serde_json::{Value, json};

use super::support::{Copy, SALES, TestApp, add_user, answer, in_state, refused, success, text};
use crate::support::TestInstance;

/// Each case is a query, then either its rows as CSV with `|` between lines, or `!` and words of its refusal.
async fn check(copy: &Copy, cases: &str) {
    for (query, expected) in cases.lines().filter_map(|line| line.trim().split_once("  => ")) {
        let request = copy.get(&format!("/data/v2/sales?{query}")).header("accept", "text/csv");
        match expected.strip_prefix('!') {
            Some(words) => drop(refused(request, 400, words).await),
            None => {
                assert_eq!(text(request).await.lines().collect::<Vec<_>>().join("|"), expected, "{query}")
            }
        }
    }
}

fn sql(copy: &Copy, statement: &str) -> reqwest::RequestBuilder {
    copy.request(Method::POST, "/sql/v1/sales")
        .header("content-type", "text/plain")
        .body(statement.to_owned())
}

#[tokio::test]
async fn filters() {
    let site = TestInstance::start().await;
    let cases = r#"
        fields=Units&filter=Units > 3  => Units|5|7
        fields=Units&filter=Units>=3,Units<7  => Units|3|5
        fields=Units&filter='Units' <= 2.5  => Units|2
        &fields=Units&groupby=&filter=State+==+"UT"  => Units|2|3
        fields=Units&filter=State = UT&filter= Store != 'Moab' ,  => Units|3
        fields=State&filter=Store == "O'Neil, Boulder"  => State|CO
        fields=State&filter=Store = 'O'Neil, Boulder', State = CO  => State|CO
        fields=Units&filter=Store != ""Sons", Inc.", Units < 3  => Units|2
        fields=State&filter=Store contains O'Ne  => State|CO
        fields=Store&filter=Store ~ 'o', Store !~ "Neil", Store !contains ab  => Store|Provo
        fields=Units&filter='Store' in ["Moab", 'Provo',"O'Neil, Boulder"], Units in [3, 5]  => Units|3
        fields=Units&filter=State !in [UT, CO]  => Units|5|7
        fields=Units&filter=State in []  => Units
        fields=State&filter=Units is null  => State|CO
        count=State&filter='Units' !is null  => State|4
        fields=Units&filter=Sold on >= 2031-01-05, 'Sold on' < "2031-04-01T00:00:00.000Z"  => Units|3|5
        fields=Units&filter=Sold on = 2/10/2031  => Units|5
        fields=Units&filter=State = "x' OR '1'='1"  => Units
        filter=Units > many  => !"many" is not a LONG
        filter=Units  => !is not a field followed by
        filter=Units >  => !needs a value
        filter=State in [UT  => !has no ]
        filter=Stat = UT  => !Did you mean "State"?
        filter=State last 3 days  => !not a DATE
    "#;
    check(&TestApp::with_sales(&site, "App").await.load().await, cases).await;
}

#[tokio::test]
async fn grouping_ordering_and_paging() {
    let site = TestInstance::start().await;
    let cases = r#"
        fields='Sold on', state&limit=1  => Sold on,State|2031-01-04,UT
        groupby=State  => State,Store,Sold on,Units,Revenue|CO,1,1,,1.0|TX,2,2,12,42.5|UT,2,2,5,30.5
        fields=State,Store,Units&groupby='State'&unique=Store&avg='Units'&filter=Units>0  => State,Store,Units|TX,1,6.0|UT,2,2.5
        fields=State&groupby=State,Store&max=Units&limit=2&offset=1  => State,Units|TX,7|UT,2
        fields=State&min=Store&sum=Units&count=Revenue  => Store,Units,Revenue|Austin,17,5
        fields=Units&groupby=State&orderby=State descending  => Units|5|12|""
        fields=State&groupby=State&orderby=Revenue desc  => State|TX|UT|CO
        fields=Store&orderby='State' descending, Units DESCENDING&limit=3  => Store|Provo|Moab|Austin
        fields=Units&orderby=Revenue ascending&offset=3  => Units|3|5
        fields=Units&limit=0  => Units
        fields=Sold on,Units&dategrain='Sold on' by day&limit=1  => Date,Units|2031-01-04,2
        fields=Units&dategrain=Sold on by week&limit=2  => CalendarWeek,Units|2030-W52,2|2031-W01,3
        fields=Units&dategrain=Sold on by month&orderby=Sold on descending&offset=1  => CalendarMonth,Units|2031-04,7|2031-02,5|2031-01,5
        fields=State,Units&dategrain=Sold on by quarter&groupby=State&limit=3  => CalendarQuarter,State,Units|2031-Q1,TX,5|2031-Q1,UT,5|2031-Q2,TX,7
        fields=Revenue&dategrain=Sold on by year&max=Revenue&orderby=Year desc  => Year,Revenue|2032,1.0|2031,40.0
        sum=Store  => !has no sum
        sum=Units&avg=Units  => !two ways
        dategrain=Sold on by decade  => !dategrain
        limit=-1  => !limit
        calendar=lunar  => !neither
        fields=Secret  => !no field "Secret"
    "#;
    check(&TestApp::with_sales(&site, "App").await.load().await, cases).await;
}

#[tokio::test]
async fn periods_count_from_today_in_either_calendar() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let (copy, today) = (app.load().await, Utc::now().date_naive());
    let days: Vec<_> = (0..800).map(|back| today + Days::new(5) - Days::new(back)).collect();
    site.import("Sales", &days.iter().fold("day\n".to_owned(), |csv, day| format!("{csv}{day}\n")));
    site.workspace
        .set_app_settings(&app.id, &AppSettings { fiscal_year_start: 7, ..AppSettings::default() })
        .unwrap();

    let sunday = today - Days::new(today.weekday().num_days_from_sunday().into());
    let (month, year) = (today.with_day(1).unwrap(), today.with_ordinal(1).unwrap());
    let quarter = month - Months::new(today.month0() % 3);
    let fiscal_year = month - Months::new((today.month0() + 6) % 12);
    let day = Days::new(1);
    let cases = [
        ("last 7 days", today - Days::new(6), today),
        ("last 1 month", today - Months::new(1) + day, today),
        ("last 2 quarters", today - Months::new(6) + day, today),
        ("last 24 hours", today, today),
        ("last 99999999999 years", days[799], today),
        ("last day", today - day, today - day),
        ("last week", sunday - Days::new(7), sunday - day),
        ("last month", month - Months::new(1), month - day),
        ("last year", year - Months::new(12), year - day),
        ("todate week", sunday, today),
        ("todate quarter", quarter, today),
        ("todate year&calendar=fiscal", fiscal_year, today),
        ("last year&calendar=fiscal", fiscal_year - Months::new(12), fiscal_year - day),
    ];
    for (period, first, last) in cases {
        let rows = answer(copy.get(&format!("/data/v1/sales?orderby=day&filter=day {period}"))).await;
        let rows = rows.as_array().unwrap();
        if Utc::now().date_naive() == today {
            assert_eq!(
                [&rows[0], rows.last().unwrap()],
                [&json!({"day": first}), &json!({"day": last})],
                "{period}"
            );
        }
    }

    site.import("Sales", "day,n\n2031-06-30,1\n2031-07-01,2\n");
    check(&copy, "dategrain=day by quarter&calendar=fiscal  => CalendarQuarter,n|2031-Q4,1|2032-Q1,2").await;
}

#[tokio::test]
async fn formats() {
    let site = TestInstance::start().await;
    let copy = TestApp::with_sales(&site, "App").await.load().await;
    let dataset = site.import("Sales", "\"na\"\"me\",at,n\n=1+1,2031-04-09T08:15:00Z,\nZoë,,2.5\n");
    let get = |accept: &str| copy.get("/data/v1/sales/").header("accept", accept);

    let objects = json!([{"na\"me": "=1+1", "at": "2031-04-09T08:15:00", "n": null}, {"na\"me": "Zoë", "at": null, "n": 2.5}]);
    for accept in ["*/*", "application/array-of-objects", "array-of-objects", "text/plain"] {
        assert_eq!(answer(get(accept)).await, objects);
    }
    let table = answer(get("application/json")).await;
    assert_eq!(table["rows"], json!([["=1+1", "2031-04-09T08:15:00", null], ["Zoë", null, 2.5]]));
    assert_eq!(table["columns"], json!(["na\"me", "at", "n"]));
    assert_eq!(
        [&table["numRows"], &table["numColumns"], &table["datasource"]],
        [&json!(2), &json!(3), &json!(dataset.id)]
    );
    assert_eq!(table["metadata"][1]["type"], "DATETIME");
    assert_eq!(answer(copy.get("/data/v1/sales?filter=n>9")).await, json!([]));

    let workbook = success(get("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")).await;
    let path = site.folder.path().join("answer.xlsx");
    std::fs::write(&path, workbook.bytes().await.unwrap()).unwrap();
    let sheet = Table::open(&path, &ReadOptions::default()).unwrap().read_all().next().unwrap().unwrap();
    assert_eq!(inlay_files::json_values(sheet.column(0)), ["=1+1", "Zoë"]);

    let rows: String = (0..20_000).map(|row| format!("{row},{}\n", "x".repeat(60))).collect();
    site.import("Sales", &format!("n,text\n{rows}"));
    let large = success(get("*/*")).await;
    assert_eq!(large.headers()["transfer-encoding"], "chunked");
    assert!(
        large.json::<Vec<Value>>().await.unwrap().iter().map(|row| row["n"].as_i64().unwrap()).eq(0..20_000)
    );
}

#[tokio::test]
async fn field_aliases_hide_other_columns_and_may_be_beast_modes() {
    let site = TestInstance::start().await;
    let fields = json!([{"alias": "st", "columnName": "State"}, {"alias": "units", "columnName": "Quantity"},
                        {"alias": "double"}, {"alias": "price"}]);
    let app = TestApp::add(
        &site,
        json!({"name": "App", "mapping": [{"alias": "sales", "dataSetId": "remote", "fields": fields}]}),
    )
    .await;
    let copy = app.load().await;
    refused(copy.get("/data/v1/sales"), 404, "not mapped").await;
    site.instance.map_alias(&app.id, "sales", &site.import("Sales", SALES).id).unwrap();
    check(&copy, "fields=st&limit=1  => st|UT\nfields=units  => !The field \"units\"").await;

    let formulas =
        [("units", "`Units`"), ("double", "`Units` * 2"), ("price", "SUM(`Revenue`) / SUM(`Units`)")];
    let wiring = AliasWiring {
        dataset: None,
        formulas: formulas.map(|(alias, text)| (alias.into(), text.into())).into(),
    };
    let settings = AppSettings { wiring: [("sales".into(), wiring)].into(), ..AppSettings::default() };
    site.workspace.set_app_settings(&app.id, &settings).unwrap();
    let cases = "
        limit=1  => st,units|UT,2
        fields=Store  => !no field
        filter=Revenue > 1  => !no field
        orderby=State  => !no field
        fields=double  => !useBeastMode=true
        useBeastMode=true&fields=double&filter=double > 10  => double|14
        useBeastMode=true&fields=st,double,price&groupby=st&sum=double&filter=st=UT  => st,double,price|UT,10,6.1
        useBeastMode=true&fields=price&filter=st=UT  => price|6.1
        useBeastMode=true&fields=st,units&groupby=st  => !must be grouped or aggregated
        useBeastMode=true&filter=price > 1  => !cannot be filtered
        useBeastMode=true&sum=price  => !cannot be filtered, grouped or aggregated
    ";
    check(&copy, cases).await;
    assert_eq!(answer(sql(&copy, "SELECT * FROM sales LIMIT 1")).await["columns"], json!(["st", "units"]));
    refused(sql(&copy, "SELECT Store FROM sales"), 400, "Store").await;

    let by_alias =
        json!([{"column": "st", "operand": "IN", "values": ["TX"], "dataSourceId": "remote"}]).to_string();
    for filters in [in_state("TX"), by_alias] {
        check(
            &Copy::load(site.http.get(&app.url).query(&[("pfilters", filters)])).await,
            "fields=units  => units|5|7",
        )
        .await;
    }
}

#[tokio::test]
async fn sql_sees_one_table_without_page_filters() {
    let site = TestInstance::start().await;
    let copy = TestApp::with_sales(&site, "App").await.load_in_state("UT").await;
    let secret = site.import("Secret", "word\nhidden\n");
    let statement = r#"SELECT "State", SUM(`Units`) AS n, CAST('1.50' AS DECIMAL) d FROM sales WHERE Units > 2 GROUP BY 1 ORDER BY n"#;

    let rows = json!([["UT", 3, 1.5], ["TX", 12, 1.5]]);
    assert_eq!(answer(sql(&copy, statement)).await["rows"], rows);
    assert_eq!(answer(copy.send(Method::POST, "/data/v2/sales/sql", statement.into())).await["rows"], rows);
    for statement in
        ["SELECT * FROM Secret", &format!("SELECT (SELECT word FROM `{}`) FROM sales", secret.id)]
    {
        refused(sql(&copy, statement), 400, "Unknown table").await;
    }
    for statement in ["DROP TABLE sales", "SELECT 1; SELECT 2", ""] {
        refused(sql(&copy, statement), 400, "").await;
    }
    for name in ["Secret", &secret.id, "Sales"] {
        refused(copy.get(&format!("/data/v1/{name}")), 404, "no dataset alias").await;
        refused(
            copy.send(Method::POST, &format!("/sql/v1/{name}"), "SELECT 1".into()),
            404,
            "no dataset alias",
        )
        .await;
    }

    answer(sql(&copy, "SELECT COUNT(*) FROM sales a JOIN sales b ON a.State = b.State")).await;
    assert!(site.instance.log().since(0).pop().unwrap().domo_notes[0].contains("no joins"));
}

#[tokio::test]
async fn row_policies_hold_in_every_route() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let (user, dataset) = (add_user(&site, "utah@example.com"), site.workspace.find("Sales").unwrap());
    let policy = json!({"id": 0, "type": "user", "name": "Utah", "users": [user], "groups": [], "virtualUsers": [],
                        "filters": [{"column": "State", "operator": "EQUALS", "values": ["UT"], "not": false}]});
    site.workspace.save_policy(&dataset.id, &serde_json::from_value(policy).unwrap()).unwrap();
    site.workspace.set_pdp_enabled(&dataset.id, true).unwrap();

    let copy = app.load_as(user).await;
    check(&copy, "fields=Store&ignorePageFilters=true  => Store|Moab|Provo").await;
    assert_eq!(answer(sql(&copy, "SELECT COUNT(*) FROM sales")).await["rows"], json!([[2]]));
    let fault =
        refused(sql(&copy, "SELECT CAST(Store AS LONG) FROM sales WHERE Units > 2"), 400, "Provo").await;
    assert!(!fault.to_string().contains("Austin"));
    assert!(app.load_as(add_user(&site, "nobody@example.com")).await.states().await.is_empty());
}
