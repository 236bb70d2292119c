/* A small heuristic for the aircraft landing problem, to show what `bench --program` needs.
 *
 *     swaps ORLIB_FILE SCHEDULE_CSV RUNWAYS
 *
 * It starts from the order of targets, and swaps neighbours for as long as that pays.
 * No aircraft lands before its target.
 */
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    double earliest, target, latest, late_cost, *separation, start;
    int id, runway;
} Aircraft;

static int count, runways;
static Aircraft *order;

static void fail(const char *reason) {
    fprintf(stderr, "swaps: %s\n", reason);
    exit(1);
}

static double next_number(FILE *file) {
    double number;
    if (fscanf(file, "%lf", &number) != 1) fail("the instance is cut off");
    return number;
}

static void read_instance(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot read the instance");
    count = (int)next_number(file);
    next_number(file); /* the freeze time */
    if (!(order = calloc(count + 1, sizeof *order))) fail("out of memory");
    for (int i = 0; i < count; i++) {
        Aircraft *aircraft = &order[i];
        aircraft->id = i;
        next_number(file); /* when it appears */
        aircraft->earliest = next_number(file);
        aircraft->target = next_number(file);
        aircraft->latest = next_number(file);
        next_number(file); /* the cost of being early */
        aircraft->late_cost = next_number(file);
        if (!(aircraft->separation = calloc(count, sizeof(double)))) fail("out of memory");
        for (int j = 0; j < count; j++) aircraft->separation[j] = next_number(file);
    }
    fclose(file);
}

/* Lands each aircraft in turn on the runway that is free first, and returns the cost. */
static double land_in_order(void) {
    double cost = 0;
    for (int i = 0; i < count; i++) {
        Aircraft *next = &order[i];
        for (int runway = 1; runway <= runways; runway++) {
            double start = next->earliest > next->target ? next->earliest : next->target;
            /* Separation holds behind every earlier landing, not only the last. */
            for (int j = 0; j < i; j++) {
                double clear = order[j].start + order[j].separation[next->id];
                if (order[j].runway == runway && clear > start) start = clear;
            }
            if (runway == 1 || start < next->start) {
                next->start = start;
                next->runway = runway;
            }
        }
        cost += next->late_cost * (next->start - next->target);
        if (next->start > next->latest) cost += 1e6 * (next->start - next->latest);
    }
    return cost;
}

static int by_target(const void *left, const void *right) {
    const Aircraft *a = left, *b = right;
    return a->target < b->target ? -1 : a->target > b->target ? 1 : a->id - b->id;
}

static void swap_with_next(int place) {
    Aircraft first = order[place];
    order[place] = order[place + 1];
    order[place + 1] = first;
}

int main(int argc, char **argv) {
    if (argc != 4 || (runways = atoi(argv[3])) < 1) fail("give ORLIB_FILE SCHEDULE_CSV RUNWAYS");
    read_instance(argv[1]);
    qsort(order, count, sizeof *order, by_target);

    double best = land_in_order(), before;
    do {
        before = best;
        for (int place = 0; place + 1 < count; place++) {
            swap_with_next(place);
            double cost = land_in_order();
            if (cost < best) best = cost;
            else swap_with_next(place);
        }
    } while (best < before);
    land_in_order();

    FILE *file = fopen(argv[2], "w");
    if (!file) fail("cannot write the schedule");
    fprintf(file, "id,runway,start\n");
    for (int i = 0; i < count; i++)
        fprintf(file, "%d,%d,%.17g\n", order[i].id + 1, order[i].runway, order[i].start);
    return fclose(file) != 0;
}
