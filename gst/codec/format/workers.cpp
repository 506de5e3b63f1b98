// A few threads that share out numbered jobs.
#include "codec/format/workers.h"

#include <sched.h>

#include <algorithm>
#include <utility>

namespace dct3d {
namespace {

unsigned usable_cpus() {
#ifdef CPU_COUNT
  cpu_set_t cpus;
  if (sched_getaffinity(0, sizeof cpus, &cpus) == 0) {
    return CPU_COUNT(&cpus);
  }
#endif
  return std::thread::hardware_concurrency();
}

}  // namespace

Workers::Workers(unsigned count) : size_(count > 0 ? count : std::clamp(usable_cpus(), 1U, 16U)) {}

Workers::~Workers() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) {
    thread.join();
  }
}

void Workers::run(size_t job_count, const Job& job) {
  while (threads_.size() + 1 < std::min(size_, job_count)) {
    threads_.emplace_back(&Workers::serve, this, threads_.size() + 1);
  }
  std::unique_lock lock(mutex_);
  job_ = &job;
  job_count_ = job_count;
  next_job_ = 0;
  posted_.notify_all();
  work(0, lock);
  finished_.wait(lock, [&] { return running_ == 0; });
  if (failure_) {
    std::rethrow_exception(std::exchange(failure_, nullptr));
  }
}

void Workers::serve(size_t worker) {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    work(worker, lock);
    finished_.notify_one();
    posted_.wait(lock, [&] { return stopping_ || next_job_ < job_count_; });
  }
}

void Workers::work(size_t worker, std::unique_lock<std::mutex>& lock) {
  while (next_job_ < job_count_) {
    const size_t number = next_job_++;
    running_++;
    lock.unlock();
    std::exception_ptr failure;
    try {
      (*job_)(number, worker);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    running_--;
    if (failure) {
      failure_ = std::move(failure);
    }
  }
}

}  // namespace dct3d
