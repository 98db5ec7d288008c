const rx = require("rxjs");

const rate = new rx.BehaviorSubject(2);
const orders = new rx.Subject();
const totals = orders.pipe(
  rx.filter((order) => order.count > 0),
  rx.withLatestFrom(rate),
  rx.map(([order, factor]) => order.count * factor),
  rx.scan((sum, price) => sum + price, 0),
  rx.distinctUntilChanged(),
  rx.shareReplay(1),
);
totals.subscribe({ next: (total) => console.log(total), complete: () => console.log("closed") });
for (const count of [1, 0, 3]) orders.next({ count });
orders.complete();

const clock = new rx.VirtualTimeScheduler();
rx.interval(10, clock).pipe(rx.take(5), rx.bufferCount(2), rx.debounceTime(5, clock)).subscribe((batch) => console.log(batch));
clock.flush();

const load = (id) => (id === 2 ? rx.throwError(() => new Error("missing")) : rx.from(Promise.resolve({ id })));
const loaded = rx.of(1, 2, 3).pipe(rx.concatMap((id) => load(id).pipe(rx.retry(1), rx.catchError(() => rx.EMPTY))), rx.toArray());
rx.lastValueFrom(rx.forkJoin([loaded, totals])).then((results) => console.log(results));
