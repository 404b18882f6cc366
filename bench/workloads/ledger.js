// Objects, closures, regular expressions, JSON, dates and calls into Java, for rhino.
function Account(name) { this.name = name; this.entries = []; }
Account.prototype.add = function (amount, day) {
    if (isNaN(amount)) throw new RangeError("not an amount: " + amount);
    this.entries.push({amount: amount, day: new Date(Date.UTC(2020, 0, day))});
};
Object.defineProperty(Account.prototype, "balance", {
    get: function () { return this.entries.reduce((sum, entry) => sum + entry.amount, 0); }
});
var accounts = new Map();
"rent -700.50 1; pay 2100 2; food -82.25 3; food -40 9; pay lots 12".split(/;\s*/).forEach(function (line) {
    var [, name, amount, day] = /^(\w+) (\S+) (\d+)$/.exec(line);
    if (!accounts.has(name)) accounts.set(name, new Account(name));
    try { accounts.get(name).add(parseFloat(amount), +day); } catch (problem) { print(problem.message); }
});
var report = Array.from(accounts.values()).sort((a, b) => a.balance - b.balance);
for (let account of report) print(account.name.toUpperCase().padEnd(8), Math.abs(account.balance).toFixed(2));
print(JSON.parse(JSON.stringify(report))[0].entries[0].day.replace(/T.*/, ""));
var names = new java.util.ArrayList();
report.forEach(account => names.add(account.name));
java.util.Collections.sort(names);
print(names.size(), names);
