// The parts of rxjs that are in use. Its index loads some 220 files, which is a sixth of the time to a stream's first count.
export { BehaviorSubject } from "rxjs/internal/BehaviorSubject";
export { firstValueFrom } from "rxjs/internal/firstValueFrom";
export { lastValueFrom } from "rxjs/internal/lastValueFrom";
export { Observable } from "rxjs/internal/Observable";
export { EMPTY } from "rxjs/internal/observable/empty";
export { from } from "rxjs/internal/observable/from";
export { merge } from "rxjs/internal/observable/merge";
export { of } from "rxjs/internal/observable/of";
export { concatMap } from "rxjs/internal/operators/concatMap";
export { expand } from "rxjs/internal/operators/expand";
export { filter } from "rxjs/internal/operators/filter";
export { first } from "rxjs/internal/operators/first";
export { startWith } from "rxjs/internal/operators/startWith";
export { takeUntil } from "rxjs/internal/operators/takeUntil";
export { takeWhile } from "rxjs/internal/operators/takeWhile";
export { ReplaySubject } from "rxjs/internal/ReplaySubject";
export { Subject } from "rxjs/internal/Subject";
