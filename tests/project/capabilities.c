/* Checks that every row of the table of capabilities speaks of real options and values, and that
 * doc/capabilities.md is what the table says. With the argument --page it prints that page. */
#include "mg/hierarchy/capabilities.h"
#include "mg/solver/options.h"
#include "support/harness.h"
#include <stdlib.h>
#include <string.h>

static void print_terms(FILE *page, const char *terms, bool are_choices)
{
    char copy[512], *rest = NULL;
    snprintf(copy, sizeof copy, "%s", terms);
    const char *joint = "";
    for (char *term = strtok_r(copy, " ", &rest); term; term = strtok_r(NULL, " ", &rest)) {
        const int name = (int)strcspn(term, "!=");
        const bool negated = term[name] == '!';
        char *values = term + name + 1 + negated;
        fprintf(page, "%s`%.*s` %s", joint, name, term, negated ? "other than " : "");
        for (char *value = strsep(&values, "|"); value; value = strsep(&values, "|"))
            fprintf(page, "%s%s", value, !values ? "" : strchr(values, '|') ? ", " : " or ");
        joint = are_choices ? " and " : ", with ";
    }
    fputs(*terms ? "" : "Any", page);
}

static void print_traits(FILE *page, unsigned traits, const char *joint)
{
    fputs(traits ? "" : "anything", page);
    for (unsigned rest = traits; rest; rest &= rest - 1)
        fprintf(page, "%s%s", rest == traits ? "" : joint, trait_words[__builtin_ctz(rest)]);
}

static void print_page(FILE *page)
{
    static const char *const headings[USES] = {"by a setup", "by a solve", "as a preconditioner",
                                               "as submitted cycles", "in a plan"};
    fputs("# Capabilities\n\n"
          "Any [option](options.md) goes with any problem and with any other option, unless this "
          "page "
          "says why not.\nIt is written from the table that the library itself reads. The chaotic "
          "cycle counts as dropped dependencies.\n",
          page);
    for (enum use use = FOR_SETUP; use < USES; use++) {
        fprintf(page, "\n## Refused %s\n\n| Options | On | Because |\n|---|---|---|\n",
                headings[use]);
        for (const struct refusal *row = refusals; row->condition; row++) {
            if (row->use != use)
                continue;
            fputs("| ", page);
            print_terms(page, row->condition, false);
            fputs(" | ", page);
            print_traits(page, row->on, ", or ");
            fprintf(page, " | %s |\n", row->reason);
        }
    }
    fputs("\n## Defaults\n\nOnce [the kind of levels](methods.md#what-auto-chooses) is settled, an "
          "option that is still `auto` takes its value\nfrom the first row that applies and has "
          "one.\n\n| On | With | The choice is |\n|---|---|---|\n",
          page);
    for (const struct default_choice *row = default_choices; row->condition; row++) {
        fputs("| ", page);
        print_traits(page, row->on, ", with ");
        fputs(" | ", page);
        print_terms(page, row->condition, false);
        fputs(" | ", page);
        print_terms(page, row->choices, true);
        fputs(" |\n", page);
    }
}

/* Each value must read back as it is written, or a condition could never meet it. */
static void check_terms(const char *terms)
{
    char copy[512], *rest = NULL, text[OPTION_TEXT_CAPACITY];
    snprintf(copy, sizeof copy, "%s", terms);
    for (char *term = strtok_r(copy, " ", &rest); term; term = strtok_r(NULL, " ", &rest)) {
        char *values = strchr(term, '=');
        REQUIRE(values++ != NULL);
        term[strcspn(term, "!=")] = '\0';
        for (char *value = strsep(&values, "|"); value; value = strsep(&values, "|")) {
            struct method method = {0};
            REQUIRE_OK(options_set(&method, term, value));
            options_get(&method, term, text);
            CHECK(strcmp(text, value) == 0);
        }
    }
}

static void rows_name_real_options_and_values(void)
{
    for (const struct refusal *row = refusals; row->condition; row++)
        check_terms(row->condition);
    for (const struct default_choice *row = default_choices; row->condition; row++) {
        check_terms(row->condition);
        check_terms(row->choices);
    }
}

static void check_message(const char *options, unsigned traits, enum use use, const char *start)
{
    struct method method = {0};
    REQUIRE_OK(options_read(&method, options));
    CHECK_STATUS(capabilities_check(&method, traits, use), STARMG_BAD_INPUT);
    CHECK(strstr(starmg_message(), start) == starmg_message());
}

static void a_refusal_names_what_was_set(void)
{
    check_message("cycle=w smoother=plane", ON_MATRIX, FOR_SETUP,
                  "smoother plane cannot be used with a matrix: ");
    check_message("cycle=chaotic smoother=krylov", ON_GRID, FOR_SETUP,
                  "smoother krylov with cycle chaotic cannot be used: ");
    check_message("dependencies=bounded", ON_GRID, FOR_PRECONDITIONER,
                  "dependencies bounded:4 cannot be used for a preconditioner: ");
    check_message("", ON_ELEMENTS, FOR_PRECONDITIONER,
                  "a preconditioner cannot be used with elements: ");
}

static void the_page_is_current(void)
{
    static char stored[1 << 16];
    char path[4096], *written = NULL;
    size_t length = 0;
    const char *source = getenv("STARMG_SOURCE");
    snprintf(path, sizeof path, "%s/doc/capabilities.md", source ? source : ".");
    FILE *file = fopen(path, "r"), *page = open_memstream(&written, &length);
    REQUIRE(file && page);
    print_page(page);
    fclose(page);
    CHECK_EQUAL(fread(stored, 1, sizeof stored - 1, file), length);
    if (!CHECK(strcmp(stored, written) == 0))
        puts("run: tests/project/capabilities --page >doc/capabilities.md");
    fclose(file);
    free(written);
}

int main(int argc, char **argv)
{
    const test_case cases[] = {TEST(rows_name_real_options_and_values),
                               TEST(a_refusal_names_what_was_set), TEST(the_page_is_current)};
    if (argc != 2 || strcmp(argv[1], "--page") != 0)
        return test_main(argc, argv, cases, sizeof cases / sizeof *cases);
    print_page(stdout);
    return 0;
}
