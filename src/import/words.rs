//! The words that metrology files use in their headers and labels, in the languages of lens factories.

use super::Role;
use crate::model::text::key;
use crate::model::units;

/// Without case, spacing or punctuation.
fn plain(text: &str) -> String {
    if text.len() > 120 {
        return String::new();
    }
    let plain: String = key(split_unit(text).0)
        .chars()
        .filter(|c| c.is_alphanumeric() || "#+±".contains(*c))
        .collect();
    if plain.len() > 1 {
        plain.trim_start_matches('#').into()
    } else {
        plain
    }
}

fn listed(list: &str, word: &str) -> bool {
    !word.is_empty() && list.split(' ').any(|entry| entry == word)
}

/// The word without an ending such as "number" or "id".
fn stem(word: &str) -> &str {
    let endings = [
        "number", "nummer", "name", "code", "num", "no", "nr", "nb", "id", "#", "番号", "번호",
        "编号", "編號", "号",
    ];
    endings
        .iter()
        .find_map(|ending| word.strip_suffix(ending))
        .unwrap_or(word)
}

/// A name and the unit written after it: `Z5 [nm]`, `wedge (µm)`, `sag / mm`, `thickness_mm`.
pub fn split_unit(text: &str) -> (&str, Option<&str>) {
    let bracketed = |open: char, close: char| text.strip_suffix(close)?.rsplit_once(open);
    let known = |(_, unit): &(&str, &str)| units::is_unit(unit);
    // After a mere space or underscore, "in", "m" or "min" is more likely a word than a unit.
    let trailing = || {
        text.rsplit_once(['/', '_', ' ']).filter(|(_, unit)| {
            [
                "nm", "um", "µm", "μm", "mm", "waves", "arcmin", "arcsec", "mrad", "urad", "µrad",
                "deg",
            ]
            .contains(unit)
        })
    };
    let square =
        bracketed('[', ']').filter(|(_, unit)| !unit.contains(|c: char| c.is_ascii_digit()));
    match square
        .or_else(|| bracketed('(', ')').or(bracketed('（', '）')).filter(known))
        .or_else(trailing)
    {
        Some((name, unit)) => (
            name.trim_end_matches([' ', '/', ','])
                .trim_end_matches(" in"),
            Some(unit.trim()).filter(|unit| !unit.is_empty() && *unit != "-"),
        ),
        None => (text, None),
    }
}

/// How surely a header names the lens: a serial, some identifier, or a mere counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Counter,
    Identifier,
    Serial,
}

pub fn naming(text: &str) -> Option<Naming> {
    let word = plain(text);
    let either = |list| listed(list, &word) || listed(list, stem(&word));
    let serials = "serial sn ser serien serie seriale serialnumbers lensserial partserial lenssn numérodeserie numérodesérie nodesérie \
        númerodeserie teileident teileid barcode uid 製造 シリアル 製番 個体 일련 시리얼 序列 序列號 流水";
    let identifiers = "id ident identifier name lens linse part teil bauteil werkstück sample probe item piece specimen element dut \
        workpiece pièce レンズ 試料 ワーク 部品 렌즈 시료 镜片 鏡片 样品 零件";
    if either(serials) {
        Some(Naming::Serial)
    } else if either(identifiers)
        || ["_id", " id", "-id"]
            .iter()
            .any(|end| text.to_lowercase().ends_with(end))
            && !is_bookkeeping(text)
    {
        Some(Naming::Identifier)
    } else {
        either("no nr n° num number nummer # index idx row zeile line count counter zähler seq sequence lfd laufende meas measurement messung run \
            unnamed0 番号 連番 번호 순번 序号 编号 編號 序號").then_some(Naming::Counter)
    }
}

pub fn is_bookkeeping(text: &str) -> bool {
    let word = plain(text);
    let list = "date time datetime timestamp datum zeit uhrzeit datumzeit zeitstempel measured measuredat measuredon measuredby year month day week \
        operator op user inspector prüfer pruefer bediener opérateur lot batch charge los order auftrag job wo workorder cavity cav nest kavität \
        kavitaet cavité mould mold tool werkzeug shot tray slot pocket trayplace trayposition traypos trayslot trayrow traycol traycolumn place \
        palette ablage fach platz position pos result ergebnis status passfail pass ok okng verdict judgement judgment bewertung grade bin comment \
        comments remark remarks note notes kommentar bemerkung machine maschine station instrument device gauge fixture shift schicht program \
        recipe plan revision rev version supplier vendor material glass product type temperature temp temperatur humidity feuchte wavelength \
        wellenlänge 日付 日時 時刻 測定日 測定日時 測定者 作業者 ロット キャビティ キャビ トレイ 判定 備考 温度 날짜 일시 시간 측정일 작업자 측정자 로트 \
        캐비티 트레이 판정 비고 日期 时间 時間 操作员 操作員 批次 批 模穴 穴 托盘 结果 結果 备注 備註";
    let lower = text.to_lowercase();
    let dated = lower
        .split(|c: char| !c.is_alphabetic())
        .any(|part| listed("date datum timestamp operator", part));
    dated || listed(list, &word) || listed(list, stem(&word))
}

/// The role that a header has in a long table, or that a label gives its row in a wide one.
pub fn role(text: &str) -> Option<Role> {
    let word = plain(text);
    let lists = [
        (
            Role::Characteristic,
            "characteristic char feature component term terms parameter param quantity dimension variable property coefficient \
            zernike zerniketerm aberration merkmal merkmalbezeichnung kenngröße caractéristique 項目 測定項目 항목 측정항목 项目 特性",
        ),
        (
            Role::Value,
            "value actual reading measuredvalue actualvalue wert messwert istwert ist istmaß valeur 測定値 実測値 値 측정값 값 测量值 实测值 值",
        ),
        (
            Role::Unit,
            "unit units uom einheit einheiten unité 単位 단위 单位 單位",
        ),
        (
            Role::Nominal,
            "nominal nominals nom nominalvalue target design soll sollwert sollmaß nennmaß nennmass nennwert 規格値 基準値 設計値 公称値 기준값 기준치 标准值 名义值 標準值",
        ),
        (
            Role::UpperLimit,
            "usl ul upper upperlimit upperspec upperspeclimit highlimit maxlimit obergrenze oberegrenze oberergrenzwert ogw osg otg og 上限 上限値 상한 上限值",
        ),
        (
            Role::LowerLimit,
            "lsl ll lower lowerlimit lowerspec lowerspeclimit lowlimit minlimit untergrenze unteregrenze unterergrenzwert ugw usg utg ug 下限 下限値 하한 下限值",
        ),
        (
            Role::UpperTolerance,
            "uppertol uppertolerance +tol tol+ +tolerance tolerance+ plustol otol obtol oberetoleranz oberesabmaß 上公差 上限公差",
        ),
        (
            Role::LowerTolerance,
            "lowertol lowertolerance minustol ltol unttol unteretoleranz unteresabmaß 下公差 下限公差",
        ),
        (
            Role::Tolerance,
            "tol tolerance toleranz tolérance ±tol tol± tolerance± 公差 공차",
        ),
    ];
    let found = lists
        .iter()
        .find(|(role, list)| {
            listed(list, &word) || *role == Role::Characteristic && listed(list, stem(&word))
        })?
        .0;
    Some(match found {
        Role::Tolerance if text.contains(['-', '−']) => Role::LowerTolerance,
        Role::UpperTolerance if text.contains("+/-") => Role::Tolerance,
        role => role,
    })
}

pub fn is_deviation(text: &str) -> bool {
    listed(
        "deviation dev error abweichung abw écart 偏差 誤差 편차",
        &plain(text),
    )
}

pub fn is_summary(text: &str) -> bool {
    let list = "mean average avg median min minimum max maximum range std stdev stddev standarddeviation sd sigma 3sigma σ 3σ variance sum total \
        totals grandtotal subtotal count cp cpk pp ppk rms pv summary statistics xbar cv ucl lcl spec mittelwert mittelw mittel durchschnitt standardabweichung stdabw stabw \
        standardabw \
        spannweite summe gesamt anzahl moyenne écarttype 平均 平均値 最大 最小 最大値 最小値 標準偏差 範囲 合計 평균 최대 최소 최대값 최소값 표준편차 합계 \
        平均值 最大值 最小值 标准差 標準差 合计";
    listed(list, &plain(text))
}

/// The likes of "Lot average" and "Mean+3s".
pub fn mentions_summary(text: &str) -> bool {
    let list =
        "mean average avg median stdev stddev sigma total mittelwert durchschnitt summe moyenne";
    text.contains([' ', '(', '+', '±'])
        && text
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| listed(list, &word.to_lowercase()))
}

/// Things that are measured on lenses, and that nobody would call a lens.
pub fn is_quantity(text: &str) -> bool {
    let list = "thickness centerthickness centrethickness wedge radius diameter power irregularity decenter decentre tilt \
        sag coma astigmatism spherical defocus dicke mittendicke keil durchmesser 厚さ 中心厚 偏心 外径 두께 편심 厚度";
    listed(list, &plain(text))
}

/// The unit that a title line states for the whole file: `Units: µm`, `all values in nm`.
pub fn stated_unit(line: &str) -> Option<&str> {
    let words: Vec<_> = line
        .split(|c: char| c.is_whitespace() || ":：=#[]().,;".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let is_values = |word: &str| {
        listed(
            "values dimensions results werte messwerte maße angaben",
            &plain(word),
        )
    };
    match words[..] {
        [label, unit] if role(label) == Some(Role::Unit) => Some(unit),
        [.., label, "in", unit] if is_values(label) || role(label) == Some(Role::Unit) => {
            Some(unit)
        }
        _ => None,
    }
    .filter(|unit| units::is_unit(unit))
}

pub fn is_end(text: &str) -> bool {
    listed("end ende eof endofdata endoffile endofreport", &plain(text))
}

/// Whether the text heads a table of lenses or of characteristics.
pub fn heads_table(text: &str) -> bool {
    naming(text).is_some() || matches!(role(text), Some(Role::Characteristic | Role::Value))
}

pub fn is_known(text: &str) -> bool {
    naming(text).is_some() || role(text).is_some() || is_bookkeeping(text) || is_summary(text)
}
