#include "reports/html/dashboard.h"

#include <math.h>

#define CONTENT_WIDTH 1150.0

static const char PAGE_STYLE[] =
    "*{box-sizing:border-box;-webkit-print-color-adjust:exact;print-color-adjust:exact}\n"
    "body{font:14px/1.45 Inter,system-ui,'Liberation "
    "Sans',Arial,sans-serif;color:#1b2228;background:#eef1f5;margin:0}\n"
    "main{max-width:1240px;margin:auto;padding:22px 20px 30px}a{color:#1f5fa8}\n"
    "header{display:flex;flex-wrap:wrap;align-items:baseline;gap:2px 16px;margin-bottom:14px}\n"
    "h1{font-size:25px;margin:0;letter-spacing:-.02em}header p{font-size:16px;margin:0;color:#4a5661}\n"
    "header strong{margin-left:auto;background:#8c1d18;color:#fff;border-radius:5px;padding:3px 10px;font-size:12px}\n"
    "section{background:#fff;border-radius:10px;padding:18px 24px;margin-top:14px;box-shadow:0 1px 2px #1b222818}\n"
    "h2{font-size:18px;margin:0}h3{font-size:14.5px;margin:18px 0 6px}p{margin:6px 0}\n"
    "h2+p,small,footer,.quiet{color:#5c6873;font-size:12.5px;font-weight:400}h2+p{margin:1px 0 12px}\n"
    "footer{margin:14px 4px;overflow-wrap:anywhere}.note{border-left:4px solid #e69f00;background:#fff7e6;padding:6px "
    "12px}\n"
    ".tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(170px,1fr));gap:12px}\n"
    ".tile{background:#fff;border-radius:10px;padding:12px 16px;color:inherit;text-decoration:none;font-weight:600;"
    "font-size:13px;box-shadow:0 1px 2px #1b222818;overflow-wrap:anywhere}\n"
    ".tile b{display:block;font-size:29px;line-height:1.25;letter-spacing:-.02em}.tile small{white-space:pre-line}\n"
    ".good{color:#17663a}.caution{color:#a85d00}.bad{color:#b3261e}\n"
    ".two,.three{display:grid;gap:8px 20px;grid-template-columns:repeat(auto-fill,minmax(min(420px,100%),1fr))}\n"
    ".three{grid-template-columns:repeat(auto-fill,minmax(min(320px,100%),1fr))}\n"
    "figure{margin:6px 0 0}figcaption{font-weight:600;font-size:13.5px;overflow-wrap:anywhere}\n"
    "figcaption small{display:block}svg{width:100%;height:auto;display:block;overflow:visible}\n"
    "polyline{stroke-linejoin:round}circle:hover{r:4px}\n"
    ".legend{font-size:12.5px;display:flex;flex-wrap:wrap;gap:2px 16px}\n"
    ".legend "
    "i{display:inline-block;width:10px;height:10px;border-radius:2px;background:currentColor;margin-right:5px}\n"
    "table{border-collapse:collapse;width:100%;font-size:13px;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:left;vertical-align:top;padding:5px 9px;border-bottom:1px solid #e8ebef}\n"
    "th,.heads{color:#5c6873;font-size:12px;font-weight:600;white-space:nowrap}.r{text-align:right;white-space:nowrap}"
    "\n"
    ".marked td{background:#fff7e6}.dense{font-size:12px}.dense td{padding:2px 9px}.wide{overflow-x:auto}\n"
    ".bar{display:block;height:14px;min-width:80px;margin-top:2px}.bar i{display:block;height:100%;border-radius:3px;"
    "background:#c8463c}\n"
    "summary{cursor:pointer}.more{margin-top:10px}.more>summary{color:#1f5fa8;font-size:13px}\n";

/* A tab is a radio button, so that it needs no script. */
static const char PARTS_STYLE[] =
    ".heads,.cause>summary{display:grid;grid-template-columns:minmax(150px,5fr) 4fr 50px 56px 68px 150px "
    "140px;gap:12px;"
    "align-items:center;padding:5px 8px 5px 24px;border-bottom:1px solid #e8ebef;font-variant-numeric:tabular-nums}\n"
    ".cause>summary{position:relative;overflow-wrap:anywhere}.cause>summary:hover,.cause[open]{background:#f5f7fa}\n"
    ".cause>summary:before{content:'';position:absolute;left:7px;width:6px;height:6px;border:solid #5c6873;"
    "border-width:0 2px 2px 0;transform:rotate(-45deg)}.cause[open]>summary:before{transform:rotate(45deg)}\n"
    ".cause>summary span small{display:block;line-height:1.25}small b{color:#1b2228}.cause>div{padding:2px 8px 12px "
    "15px;max-height:520px;overflow:auto}\n"
    ".cause td{white-space:nowrap}.cause td:nth-child(6){white-space:normal;width:50%}\n"
    ".cause pre{font:inherit;white-space:pre-wrap;margin:0 0 4px 13px}#fixture .bar "
    "i{background:#e69f00}#fixture>.three{margin-top:12px}\n"
    ".tabs>input{position:absolute;opacity:0}.pane{display:none;margin-top:10px}\n"
    ".tabs>label{display:inline-block;padding:4px 14px;margin:0 6px 4px 0;border-radius:15px;background:#eef1f5;"
    "cursor:pointer;font-size:13px;font-weight:600}\n"
    ".tabs>:checked+label{background:#1f5fa8;color:#fff}.tabs>:focus-visible+label{outline:2px solid #1b2228}\n"
    "#by-all:checked~.all,#by-shift:checked~.shift,#by-station:checked~.station,#by-operator:checked~.operator,"
    "#by-lot:checked~.lot,#by-board:checked~.board{display:block}\n"
    "@media (max-width:860px){.heads,.cause>summary{grid-template-columns:2fr 1fr 44px}"
    ".heads>:nth-child(n+4),.cause>summary>:nth-child(n+4){display:none}section{padding:14px}}\n"
    "@media print{body{background:none;zoom:.6}section,.tile{box-shadow:none;border:1px solid #dfe3e8}\n"
    "figure,tr,summary{break-inside:avoid}h2,h2+p,h3{break-after:avoid}.pane{display:block}.tabs>label{display:none}}"
    "\n";

void dashboard_begin(GString *html, const char *title, const char *subtitle, bool simulated)
{
    g_autoptr(GString) style = g_string_new(PAGE_STYLE);

    g_string_append(style, PARTS_STYLE);
    for (Ink ink = INK_ALARM; ink < INK_COUNT; ink++)
        g_string_append_printf(style, "polyline.i%d{stroke-width:1.7}", (int)ink);
    html_begin_styled_page(html, title, style->str);
    html_add(html, "<main><header><h1>%s</h1><p>%s</p>", title, subtitle);
    g_string_append(html,
                    simulated ? "<strong>SIMULATED: these are not real boards</strong></header>\n" : "</header>\n");
}

void dashboard_end(GString *html)
{
    g_string_append(html, "</main>\n");
    html_end_page(html);
}

void dashboard_add_tile(GString *html, const char *section, const char *name, const char *figure, const char *remark,
                        Mood mood)
{
    static const char *const MOODS[] = {
        [MOOD_PLAIN] = "", [MOOD_GOOD] = "good", [MOOD_CAUTION] = "caution", [MOOD_BAD] = "bad"};

    html_add(html, "<a class=\"tile\" href=\"#%s\">%s<b class=\"%s\">%s</b><small>%s</small></a>\n", section, name,
             MOODS[mood], figure, remark);
}

void dashboard_begin_section(GString *html, const char *id, const char *title, const char *explanation)
{
    html_add(html, "<section id=\"%s\"><h2>%s</h2><p>%s</p>\n", id, title, explanation);
}

Svg dashboard_begin_figure(GString *html, unsigned across, const char *title, const char *remark)
{
    html_add(html, "<figure><figcaption>%s <small>%s</small></figcaption>", title, remark);
    return svg_begin(html, CONTENT_WIDTH / across - 12, across > 2 ? 190 : 215, title);
}

void dashboard_end_figure(Svg *svg)
{
    svg_end(svg);
    g_string_append(svg->html, "</figure>\n");
}

void dashboard_add_key(GString *html, Ink ink, const char *name)
{
    html_add(html, "<span><i class=\"i%s\"></i>%s</span>", number_text(ink).text, name);
}

void dashboard_add_bar(GString *html, double share)
{
    g_string_append_printf(html, "<span class=\"bar\"><i style=\"width:%s%%\"></i></span>",
                           number_text_fixed(share > 0 ? fmax(1, 100 * share) : 0, 1).text);
}

NumberText dashboard_count(unsigned count)
{
    g_autoptr(GString) digits = g_string_new(number_text(count).text);
    NumberText text;

    for (gssize at = (gssize)digits->len - 3; at > 0; at -= 3)
        g_string_insert_c(digits, at, ',');
    g_strlcpy(text.text, digits->str, sizeof text.text);
    return text;
}
