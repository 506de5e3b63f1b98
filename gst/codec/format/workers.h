// A few threads that share out numbered jobs.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace dct3d {

class Workers {
 public:
  /// Takes the job's number, and the worker's, which is below size().
  using Job = std::function<void(size_t job, size_t worker)>;

  /// The caller counts as one. Zero means one for each CPU that the process may use, up to 16.
  explicit Workers(unsigned count);
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  size_t size() const { return size_; }

  /// Returns when all jobs have ended, and rethrows what any of them threw.
  void run(size_t job_count, const Job& job);

 private:
  void serve(size_t worker);
  void work(size_t worker, std::unique_lock<std::mutex>& lock);

  size_t size_;
  std::vector<std::thread> threads_;  ///< Started when there is work for them.

  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable finished_;
  const Job* job_ = nullptr;
  size_t job_count_ = 0;
  size_t next_job_ = 0;
  size_t running_ = 0;
  std::exception_ptr failure_;
  bool stopping_ = false;
};

}  // namespace dct3d
