// Runs a benchmark's work on SimGrid: peer PLATFORM tasks|flows ROWS
// It prints the CPU seconds of the simulation alone, without reading or routing tables, and then the makespan.
#include <simgrid/s4u.hpp>

#include <cstdio>
#include <ctime>
#include <fstream>
#include <string>
#include <vector>

using namespace simgrid::s4u;

struct Task {
  double flop;
  uint64_t input;
};

struct Flow {
  double start;
  Host *from, *to;
  uint64_t size;
};

// Each core of each host takes the next row, fetches its input from the VMM, and computes.
static void start_tasks(const Engine& engine, std::istream& rows) {
  static std::vector<Task> all;
  static size_t taken;
  for (Task task; rows >> task.flop >> task.input;) all.push_back(task);
  Host* vmm = Host::by_name("vmm");
  for (Host* host : engine.get_all_hosts())
    for (int cores = host == vmm ? 0 : host->get_core_count(); cores > 0; cores--)
      Actor::create("worker", host, [vmm, host] {
        while (taken < all.size()) {
          const Task& task = all[taken++];
          if (task.input > 0) Comm::sendto(vmm, host, task.input);
          this_actor::execute(task.flop);
        }
      });
}

static void start_flows(std::istream& rows) {
  static std::vector<Flow> all;
  Flow row;
  for (std::string from, to; rows >> row.start >> from >> to >> row.size;)
    all.push_back({row.start, Host::by_name(from), Host::by_name(to), row.size});
  Actor::create("clock", all.front().from, [] {
    for (const Flow& flow : all) {
      this_actor::sleep_until(flow.start);
      Actor::create("sender", flow.from, [&flow] { Comm::sendto(flow.from, flow.to, flow.size); });
    }
  });
}

int main(int count, char** arguments) {
  Engine engine(&count, arguments);
  engine.load_platform(arguments[1]);
  engine.seal_platform();
  std::ifstream rows(arguments[3]);
  std::string(arguments[2]) == "tasks" ? start_tasks(engine, rows) : start_flows(rows);
  const std::clock_t began = std::clock();
  engine.run();
  std::printf("%f %f\n", double(std::clock() - began) / CLOCKS_PER_SEC, Engine::get_clock());
}
