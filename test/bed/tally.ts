/** A reporter that ends the run with one plain line. */
export default class Tally {
  onTestRunEnd(modules) {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (wanted) => states.filter((state) => state === wanted).length;
    const broken = modules.filter((module) => module.state() === 'failed').length;
    console.log(`${count('passed')} passed, ${count('failed') || broken} failed`);
  }
}
