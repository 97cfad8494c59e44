//! `aa-sipp bench` beside stand-ins, which answer in the forms of the other planners.

use crate::bench::{lab_with_data, runs};
use crate::{Lab, assert_says};

fn install(lab: &Lab, name: &str, script: &str) {
    lab.write("script", format!("#!/bin/sh\n{script}"));
    // A file that this process had open for writing could be busy when it is run.
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("cp script {name} && chmod +x {name}")]);
    assert!(shell.current_dir(lab.path("")).status().unwrap().success());
}

/// The cells of the table's first row that holds `words`.
fn row<'a>(printed: &'a str, words: &str) -> Vec<&'a str> {
    let mut rows = printed.lines().filter(|line| line.starts_with('|'));
    let row = rows.find(|line| line.contains(words)).unwrap();
    row.trim_matches('|').split('|').map(str::trim).collect()
}

#[test]
fn the_reference_is_timed_with_four_neighbours_and_costed_with_eight() {
    let lab = lab_with_data();
    let script = r#"cat "$1" >> seen.xml
        echo Agents solved: 100
        if grep -q "<connectedness>3<" "$1"
        then echo Runtime: 2000; echo Flowtime: 400
        else echo Runtime: 1000; echo Flowtime: 450
        fi
        exit 1"#;
    install(&lab, "reference", script);
    let printed = lab.run("bench --data data --suite table --set den --reference ./reference", 0);
    assert_says(&printed.out, "Cost against the reference with eight neighbours +25.00%");
    assert_says(&printed.out, "has no movingai/den520d-random-2.scen");
    let seen = lab.read("seen.xml");
    assert_eq!(seen.matches("<agent ").count(), 400);
    assert!(seen.contains(">fifo<") && seen.contains(">shortest_first<"));

    let runs = runs(&lab);
    let planners: Vec<_> = runs.iter().map(|run| [&run["planner"], &run["threads"]]).collect();
    let each_order = [["aa-sipp", "0"], ["aa-sipp", "1"], ["reference", "0"], ["reference-8", "0"]];
    assert_eq!(planners, each_order.repeat(2));
    assert_eq!([&runs[0]["sum_of_costs"], &runs[0]["cost_over_solo"]], ["500.000000", "1.000000"]);
    assert_eq!(runs[0]["peak_megabytes"].is_empty(), !cfg!(target_os = "linux"));

    let report = lab.read("bench-results/report.md");
    let headline = report.split("one thread against one ").nth(1).unwrap().split(' ').next();
    let [speed_up, seconds] = [headline.unwrap(), &runs[1]["seconds"]].map(str::parse::<f64>);
    assert!((speed_up.unwrap() * seconds.unwrap() / 1000.0 - 1.0).abs() < 0.01);
}

/// With a bound of 1 it times out from 50 robots on. Like EECBS, it appends to its file.
const EECBS: &str = r#"echo "$@" >> calls
    out=$6; robots=$8; cost=$((robots * 100))
    case "$*" in *suboptimality=1\ *) [ "$robots" -lt 50 ] && cost=$((robots * 80)) || cost=-1;; esac
    [ -f "$out" ] || echo "runtime,#high-level expanded,solution cost, root f value,preprocessing runtime,solver name,instance name" > "$out"
    echo "0.25,1,$cost,7,5e-01,WDG+R+C+T+BP with AStar,$4" >> "$out""#;

#[test]
fn cbs_and_ecbs_stand_in_the_paper_s_table_with_success_time_and_cost() {
    let lab = lab_with_data();
    install(&lab, "eecbs", EECBS);
    let command = "bench --data data --suite paper2 --set den --instances 1 --eecbs ./eecbs";
    let printed = lab.run(&format!("{command} --eecbs-time-limit 7"), 0).out;
    assert_eq!(row(&printed, "3484.8")[2..7], ["CBS", "-", "1/1", "750.0", "2000.0"]);
    assert_eq!(row(&printed, "3485.8")[2..7], ["ECBS", "-", "1/1", "750.0", "2500.0"]);
    assert_eq!(row(&printed, "3485.8")[8], "+25.00%");
    assert_eq!(row(&printed, "13665.3")[2..7], ["CBS", "-", "0/1", "-", "-"]);
    let ours = row(&printed, "2808.7");
    let over_cbs = 100.0 * (ours[6].parse::<f64>().unwrap() / 2000.0 - 1.0);
    assert!((ours[8].trim_end_matches('%').parse::<f64>().unwrap() - over_cbs).abs() < 0.01);

    // CBS is not tried with 75 and 100 robots once it has failed with 50.
    let calls = lab.read("calls");
    assert_eq!([calls.matches("=A* ").count(), calls.matches("=A*eps").count()], [2, 4]);
    assert!(calls.lines().all(|call| call.contains(" -t 7 ")), "{calls}");
}

/// It solves only maps with no wall, and is twice as cheap when it may refine.
const LACAM: &str = r#"cp "$4" seen.scen
    case "$*" in *--no-star*) soc=8 ms=4000;; *) soc=4 ms=10003;; esac
    grep -q @ "$2" && solved=0 || solved=1
    printf "agents=$8\nsolved=$solved\nsoc=$soc\nsoc_lb=1\ncomp_time=$ms\ncomp_time_initial_solution=1\n" > "$6""#;

#[test]
fn congestion_sets_each_map_against_lacam() {
    let lab = Lab::new();
    for (name, first_row) in [("open", "....."), ("tree", "T....")] {
        let map = format!("type octile\nheight 2\nwidth 5\nmap\n{first_row}\n.....\n");
        lab.write(&format!("data/movingai/{name}.map"), map);
        let rows = (1..5).map(|x| format!("0 {name}.map 5 2 {x} 0 {x} 1 1\n"));
        lab.write(&format!("data/movingai/{name}-random-1.scen"), rows.collect::<String>());
    }
    install(&lab, "lacam3", LACAM);
    let printed = lab.run("bench --data data --suite congestion --lacam3 ./lacam3", 0).out;
    let (open, tree) = (row(&printed, "open"), row(&printed, "tree"));
    assert_eq!([open[1], open[6], open[8], open[9], open[11]], ["2", "2", "4000.0", "4", "0.500"]);
    assert_eq!([tree[1], tree[2], tree[7], tree[11]], ["1", "1/1", "0/1", "-"]);
    assert_says(&printed, "Solved within 5 s: 2 of 2 maps.");
    assert_says(&printed, "LaCAM solved 1. Of those we solved 1, and 1 within 10 times");
    assert_says(&printed, "geometric mean 0.500, worst 0.500 (open)");
    assert_eq!(lab.read("seen.scen"), "version 1\n0\tgenerated.map\t5\t2\t1\t0\t1\t1\t0\n");

    let command = "bench --data data --suite congestion --set tree --lacam3";
    install(&lab, "crashes", "kill -9 $$");
    assert_eq!(row(&lab.run(&format!("{command} ./crashes"), 0).out, "tree")[7], "0/1");
    install(&lab, "refuses", "echo invalid N >&2");
    assert_says(&lab.run(&format!("{command} ./refuses"), 2).err, "but \"invalid N\"");
    assert_says(&lab.run(&format!("{command} ./nothing"), 2).err, "no such file");
}
