//! The words themselves, in the languages of lens factories. Write them in lower case, without
//! spaces, punctuation or unit. ß and ss are different.

use std::collections::HashSet;
use std::sync::LazyLock;

/// Words in their [`super::plain`] form.
pub struct WordList(LazyLock<HashSet<&'static str>>);

macro_rules! list {
    ($words:literal) => {
        WordList(LazyLock::new(|| $words.split_whitespace().collect()))
    };
}

impl WordList {
    pub fn has(&self, word: &str) -> bool {
        self.0.contains(word)
    }

    /// Also with an ending such as "number" or "id".
    pub fn has_stem_of(&self, word: &str) -> bool {
        self.has(word) || self.has(stem(word))
    }

    /// Whether any one of the words in `text` is listed.
    pub fn is_mentioned_in(&self, text: &str) -> bool {
        let mut words = text.split(|c: char| !c.is_alphabetic());
        text.len() <= LONGEST_WORD_BYTES && words.any(|word| self.has(&word.to_lowercase()))
    }
}

pub static SERIALS: WordList = list!(
    "serial sn ser serien serie seriale serialnumbers lensserial partserial lenssn numérodeserie
    numérodesérie nodesérie númerodeserie teileident teileid barcode uid 製造 シリアル 製番 個体 일련
    시리얼 序列 序列號 流水"
);
pub static IDENTIFIERS: WordList = list!(
    "id ident identifier name lens linse part teil bauteil werkstück sample probe item piece specimen
    element dut workpiece pièce レンズ 試料 ワーク 部品 렌즈 시료 镜片 鏡片 样品 零件"
);
pub static COUNTERS: WordList = list!(
    "no nr n° num number nummer # index idx row zeile line count counter zähler seq sequence lfd
    laufende meas measurement messung run record unnamed0 番号 連番 번호 순번 序号 编号 編號 序號"
);

/// What is written down beside a measurement.
pub static BOOKKEEPING: WordList = list!(
    "date datetime timestamp datum uhrzeit datumzeit zeitstempel measuredat measuredon measuredby year
    month day week operator op user inspector prüfer pruefer bediener opérateur lot batch charge los
    auftrag job wo workorder cavity cav nest kavität kavitaet cavité mould mold tool werkzeug shot tray
    pocket trayplace trayposition traypos trayslot trayrow traycol traycolumn palette ablage fach platz
    status passfail pass ok okng verdict judge judgement judgment bewertung grade bin comment comments remark
    remarks note notes kommentar bemerkung machine maschine station instrument device gauge fixture
    schicht program recipe plan revision rev qty page version firmware file supplier vendor material
    glass product type 日付 日時 時刻 測定日 測定日時 測定者 作業者 ロット キャビティ キャビ トレイ 判定
    備考 날짜 일시 측정일 작업자 측정자 로트 캐비티 트레이 판정 비고 日期 操作员 操作員 批次 批 模穴 穴
    托盘 备注 備註"
);
/// Bookkeeping that is also the name of something measured.
pub static TWO_FACED: WordList =
    list!("shift position pos place slot order measured result ergebnis 结果 結果");
/// Of the room or the instrument, not of the lens.
pub static CONDITIONS: WordList = list!(
    "temperature temp temperatur humidity feuchte pressure time zeit duration 温度 湿度 시간 时间 時間"
);
pub static WAVELENGTHS: WordList = list!(
    "wavelength wellenlänge wellenlaenge longueurdonde longituddeonda lunghezzadonda comprimentodeonda
    длинаволны 波長 波长 파장"
);
/// These make any heading bookkeeping.
pub static ALWAYS_RECORDS: WordList = list!("date datum timestamp operator version");

pub static CHARACTERISTICS: WordList = list!(
    "characteristic char feature component term terms parameter param quantity dimension variable
    property coefficient zernike zerniketerm aberration testitem merkmal merkmalbezeichnung
    kenngröße prüfmerkmal caractéristique 項目 測定項目 항목 측정항목 项目 特性"
);
pub static VALUES: WordList = list!(
    "value actual reading measuredvalue actualvalue wert messwert istwert ist istmaß valeur 測定値
    実測値 値 측정값 값 测量值 实测值 值"
);
/// A column of values only if it holds numbers.
pub static RESULTS: WordList =
    list!("measured meas act result measurement ergebnis coefficient 结果 結果");
pub static UNITS: WordList = list!("unit units uom einheit einheiten unité 単位 단위 单位 單位");
pub static NOMINALS: WordList = list!(
    "nominal nominals nom nominalvalue target design soll sollwert sollmaß nennmaß nennmass nennwert
    規格値 基準値 設計値 公称値 기준값 기준치 标准值 名义值 標準值"
);
pub static UPPER_LIMITS: WordList = list!(
    "usl ul upper upperlimit upperspec upperspeclimit highlimit maxlimit obergrenze oberegrenze
    oberergrenzwert ogw osg otg og 上限 上限値 상한 上限值"
);
pub static LOWER_LIMITS: WordList = list!(
    "lsl ll lower lowerlimit lowerspec lowerspeclimit lowlimit minlimit untergrenze unteregrenze
    unterergrenzwert ugw usg utg ug 下限 下限値 하한 下限值"
);
pub static UPPER_TOLERANCES: WordList = list!(
    "uppertol uppertolerance ot +tol tol+ +tolerance tolerance+ plustol otol obtol oberetoleranz
    oberesabmaß 上公差 上限公差"
);
pub static LOWER_TOLERANCES: WordList = list!(
    "lowertol lowertolerance ut minustol ltol unttol unteretoleranz unteresabmaß 下公差 下限公差"
);
pub static TOLERANCES: WordList =
    list!("tol tolerance toleranz tolérance ±tol tol± tolerance± 公差 공차");
pub static SPECIFICATIONS: WordList =
    list!("spec specs specification spezifikation 規格 规格 규격");
pub static DEVIATIONS: WordList = list!("deviation dev error abweichung abw écart 偏差 誤差 편차");

pub static SUMMARIES: WordList = list!(
    "mean average avg ave median min minimum max maximum range r std stdev stddev standarddeviation sd s
    sigma 3s 3sigma 6sigma σ 3σ 6σ variance sum total totals grandtotal subtotal count n cp cpk pp ppk
    rms pv summary statistics xbar cv ucl lcl ø mittelwert mittelw mittel durchschnitt
    standardabweichung stdabw stabw standardabw spannweite summe gesamt anzahl moyenne écarttype 平均
    平均値 最大 最小 最大値 最小値 標準偏差 範囲 合計 평균 최대 최소 최대값 최소값 표준편차 합계 平均值
    最大值 最小值 标准差 標準差 合计"
);
/// Those that make a longer label a summary's.
pub static STATISTICS: WordList = list!(
    "mean average avg median std stdev stddev sigma total subtotal min max minimum maximum mittel
    mittelwert durchschnitt summe moyenne"
);
pub static QUANTITIES: WordList = list!(
    "thickness centerthickness centrethickness wedge radius diameter power irregularity decenter
    decentre efl bfl tilt sag piston focus defocus coma astigmatism astig spherical trefoil tetrafoil quadrafoil
    dicke mittendicke keil durchmesser koma 厚さ 中心厚 偏心 外径 두께 편심 厚度"
);
pub static ALL_VALUES: WordList = list!("values dimensions results werte messwerte maße angaben");
pub static ENDS: WordList = list!("end ende eof endofdata endoffile endofreport");
pub static ANNULAR: WordList =
    list!("annular annulaire annulaires anular anulares anulari ringförmig");

/// Longer texts are sentences, and no list has them.
pub const LONGEST_WORD_BYTES: usize = 120;

/// The word without an ending such as "number" or "id".
pub fn stem(word: &str) -> &str {
    const ENDINGS: [&str; 15] = [
        "number", "nummer", "name", "code", "num", "no", "nr", "nb", "id", "#", "番号", "번호",
        "编号", "編號", "号",
    ];
    let stem = ENDINGS.iter().find_map(|ending| word.strip_suffix(ending));
    stem.unwrap_or(word)
}
