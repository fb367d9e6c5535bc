#include "reports/html/page.h"

#include <string.h>

#include "reports/html/svg.h"

static const char STYLE[] =
    "@page{size:A4;margin:14mm 13mm;@bottom-right{content:'Page ' counter(page) ' of ' counter(pages);font:8pt "
    "sans-serif}}\n"
    "*{box-sizing:border-box;-webkit-print-color-adjust:exact;print-color-adjust:exact}\n"
    "body{font:13px/1.4 system-ui,'Liberation Sans',Arial,sans-serif;color:#1b2228;background:#eceff2;margin:0}\n"
    "article{background:#fff;max-width:900px;margin:20px auto;padding:28px 36px;overflow-wrap:anywhere}\n"
    "h1{font-size:24px;margin:0}h2{font-size:15px;margin:20px 0 6px;border-bottom:1.5px solid;padding-bottom:2px}\n"
    "h2 small{font-size:10.5px;margin-left:10px}\n"
    "h3{font-size:13px;margin:12px 0 2px}h2,h3{break-after:avoid}p{margin:5px 0}small,h3 "
    "span{color:#5c6873;font-weight:400}\n"
    "header{display:flex;justify-content:space-between;align-items:center;gap:20px;margin-bottom:12px}\n"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}tr,svg,section,.sign{break-inside:"
    "avoid}\n"
    "th,td{text-align:left;vertical-align:top;padding:2px 7px;border-bottom:1px solid #dfe3e8}\n"
    "th{color:#5c6873;font-weight:600;white-space:nowrap}.r{text-align:right;white-space:nowrap}\n"
    ".marked td{background:#fbe9e7;color:#8c1d18;font-weight:600}\n"
    ".dense{font-size:11.5px}.dense td{padding:1px 7px}.dense td:nth-child(-n+2){white-space:nowrap}\n"
    ".rows{table-layout:fixed}.rows th:first-child{width:25%}.rows th:last-child{width:22%}.rows "
    "th:nth-child(5){width:17%}\n"
    ".rows td:first-child{white-space:normal}\n"
    ".sheet>*>tr>td{padding:0;border:0}.sheet{table-layout:fixed}.sheet>tbody>tr{break-inside:auto}\n"
    ".running{display:flex;justify-content:space-between;gap:20px;font-size:10.5px;color:#5c6873;padding-bottom:8px}\n"
    ".running b{color:#b3261e}\n"
    ".verdict{font-size:26px;font-weight:800;padding:4px 18px;border:3px solid;white-space:nowrap;color:#b3261e}\n"
    ".verdict.good{color:#17663a;border-radius:10px}\n"
    ".warning{border:2px solid #b3261e;border-left-width:12px;padding:7px 12px;margin:8px "
    "0;font-size:14px;color:#8c1d18}\n"
    "dl{display:grid;grid-template-columns:max-content 1fr max-content 1.5fr;gap:2px 14px;margin:12px 0}\n"
    "dt{color:#5c6873}dd{margin:0;font-weight:600}\n"
    ".charts{display:grid;grid-template-columns:1fr 1fr;gap:6px 10px}svg{width:100%;height:auto;display:block}\n"
    "pre{white-space:pre-wrap;font-size:11px;margin:0}\n"
    ".sign{display:flex;gap:40px;margin-top:40px}.sign div{flex:1;border-top:1px solid;color:#5c6873}\n"
    "@media print{body{background:none;font-size:11.5px}.dense{font-size:9.5px}.dense td{padding:0 7px}\n"
    "article{margin:0;padding:0;max-width:none}article+article{break-before:page}}\n";

static void add_text(GString *html, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text != NULL ? text : "", -1);
    g_autofree char *escaped = NULL;

    for (char *at = valid; *at != '\0'; at++) {
        if (g_ascii_iscntrl(*at) && *at != '\n')
            *at = ' ';
    }
    escaped = g_markup_escape_text(valid, -1);
    g_string_append(html, escaped);
}

void html_add(GString *html, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    for (const char *mark; (mark = strstr(format, "%s")) != NULL; format = mark + 2) {
        g_string_append_len(html, format, mark - format);
        add_text(html, va_arg(arguments, const char *));
    }
    va_end(arguments);
    g_string_append(html, format);
}

void html_begin_styled_page(GString *html, const char *title, const char *style)
{
    html_add(
        html,
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n<title>%s</title>\n<style>\n",
        title);
    g_string_append(html, style);
    svg_add_style(html);
    g_string_append(html, "</style></head><body>\n");
}

void html_begin_page(GString *html, const char *title)
{
    html_begin_styled_page(html, title, STYLE);
}

void html_end_page(GString *html)
{
    g_string_append(html, "</body></html>\n");
}
